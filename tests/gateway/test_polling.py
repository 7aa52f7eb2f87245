"""The loop stays awake while that pays, and sleeps when it does not."""

import asyncio

from gateway.polling import Poller

WINDOW_US = 10


async def turns_after_reads(gaps, window_us=WINDOW_US):
    """How often the poller ran after each read. A turn of the loop takes a microsecond."""
    now_us = looks = 0

    def read_ns():
        nonlocal looks
        looks += 1
        return 1000 * now_us

    poller, counts = Poller(window_us, read_ns), []
    for gap_us in gaps:
        poller.after_read()
        looks = 0
        for _ in range(gap_us):
            now_us += 1
            await asyncio.sleep(0)
        counts.append(looks)
    return counts


def polls(gaps, **options):
    return asyncio.run(turns_after_reads(gaps, **options))


def test_it_polls_until_each_quick_read_and_stops_after_the_last():
    assert polls([4, 4, 4, 50]) == [4, 4, 4, WINDOW_US]


def test_a_slow_client_is_polled_for_less_and_less_often():
    polled = [read for read, count in enumerate(polls([20] * 70)) if count]
    assert polled == [0, 1, 3, 7, 15, 31, 63]


def test_a_client_that_speeds_up_is_polled_for_again():
    assert polls([20] * 8 + [4] * 12)[-5:] == [4] * 5


def test_a_window_of_0_turns_it_off():
    assert polls([1, 1, 20], window_us=0) == [0, 0, 0]

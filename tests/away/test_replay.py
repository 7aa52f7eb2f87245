from datetime import date

import pytest

from exchange.commands import Security
from openbell.model.durations import HOUR, SECOND
from openbell.model.prices import format_price
from openbell.model.times import at_time, to_datetime
from tests.away.street import ACME, Street, through_a_journal
from tests.quotes.reading import FILES, saved

OPEN = at_time(date(2024, 3, 19), 9, 30)
PLAIN = FILES / "plain.csv"


def replay(start_ns, file=PLAIN):
    return Street(start_ns, mode="replay", file=file)


def told(street):
    return [
        f"{to_datetime(ns):%T} {symbol} {quote.market} {format_price(quote.ask)}"
        for ns, symbol, quote in street.said
    ]


@pytest.mark.parametrize("day", [date(2024, 3, 19), date(2026, 1, 6)])
def test_quotes_come_at_their_time_of_day_without_the_venues_own_or_other_symbols(day):
    street = replay(at_time(day, 9))
    street.move(street.now + 2 * HOUR)
    assert told(street) == [
        "09:30:00 ACME ARCX 41.23",
        "09:30:00 ACME XNAS 41.24",
        "09:31:15 ACME ARCX 41.22",
    ]
    assert street.said[0][0] == at_time(day, 9, 30) + SECOND // 4
    assert street.away.wake_ns == 0


def test_a_late_start_takes_each_markets_last_quote():
    street = replay(OPEN + HOUR)
    street.move(street.now)
    assert told(street) == ["10:30:00 ACME XNAS 41.24", "10:30:00 ACME ARCX 41.22"]


def test_a_symbol_added_later_gets_its_quotes_from_then_on():
    street = replay(OPEN)
    street.move(OPEN + 600 * SECOND)
    street.away.add_symbol(Security("BOLT A", 1), street.now)
    street.move(OPEN + HOUR)
    assert told(street)[3:] == ["10:02:03 BOLT A BATS 1251.50"]


def test_a_reset_starts_the_file_again():
    street = replay(OPEN)
    first = street.move(OPEN + HOUR)
    street.away.reset(OPEN)
    street.away.add_symbol(ACME, OPEN)
    street.now = OPEN
    assert street.move(OPEN + HOUR) == first != []


def test_a_restart_takes_up_the_same_file_and_refuses_another(tmp_path):
    street = replay(OPEN)
    street.move(OPEN + SECOND)
    state = [through_a_journal(street.away.snapshot())]
    again = replay(street.now)
    again.away.restore(state)
    again.move(OPEN + HOUR)
    assert told(again) == ["09:31:15 ACME ARCX 41.22"]
    other = replay(street.now, saved(tmp_path, PLAIN.read_text().replace("41.24", "41.25")))
    with pytest.raises(ValueError, match="does not hold the quotes"):
        other.away.restore(state)


@pytest.mark.parametrize(("name", "size"), [("wrds.csv", 30), ("plain.csv", 300)])
def test_a_size_in_round_lots_takes_the_symbols_own_lot(name, size):
    security = Security("ACME", ACME.previous_close, 10)
    street = Street(OPEN, securities=[security], mode="replay", file=FILES / name)
    assert street.move(OPEN + SECOND)[0].bid_size == size

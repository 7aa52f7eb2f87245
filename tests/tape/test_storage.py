"""The tape's file, against a plain list of prints."""

import random
from collections import defaultdict

import pytest

from exchange.events import Printed
from openbell.journal import rows, schema
from openbell.model.prices import MAX_PRICE
from openbell.tape.file import TapeDamaged
from openbell.tape.tape import MOST_OF_A_SYMBOL, MOST_UNWRITTEN, Tape


def reopened(tape, folder):
    saved = schema.decode(rows.encode(tape.snapshot(False)))
    tape.close()
    tape = Tape("XNYS", folder)
    tape.restore(saved)
    return tape


def test_prints_totals_and_bars_are_those_of_a_list(tmp_path):
    rng, tape, lists = random.Random(1), Tape("XNYS", tmp_path), defaultdict(list)
    for now in range(1, 4000):
        symbol, market = rng.choice("AAAABC"), rng.choice(["XNYS", "XNAS", "FINR"])
        price, shares = rng.randint(90, 110), rng.randint(1, 500)
        tape.add(symbol, Printed(0 if market == "FINR" else now, price, shares, market), now)
        lists[symbol].append([now, price, shares, market, False])
        old = rng.choice(lists[symbol])
        if now % 20 == 0 and old[3] == "XNYS" and not old[4]:
            assert not tape.correct("B" if symbol == "A" else "A", old[0], 0, 0, 0, now)
            old[4] = tape.correct(symbol, old[0], 0, 0, 0, now)
            assert old[4]
        tape.end_batch()
        if now % 1500 == 0:
            tape = reopened(tape, tmp_path)
    for symbol, wanted in lists.items():
        prints = tape.of(symbol)
        for after, limit in [(0, 9999), (63, 2), (60, 200), (len(wanted) - 5, 9), (9999, 1)]:
            page = prints.prints(after, limit)
            assert [p.id for p in page] == list(range(1, len(wanted) + 1))[after : after + limit]
            seen = [[p.time_ns, p.price, p.quantity, p.market, p.busted] for p in page]
            assert seen == wanted[after : after + limit]
        standing = [each for each in wanted if not each[4]]
        assert len(standing) < len(wanted)
        assert sums(prints.day) == sums_of(standing)
        bars = prints.bars(100, 30, 1000)
        assert [bar.time_ns for bar in bars] == list(range(930, 4000, 100))
        for bar in bars:
            own = [each for each in standing if 0 <= each[0] - bar.time_ns < 100]
            assert (bar.open, bar.close, sums(bar)) == (own[0][1], own[-1][1], sums_of(own))
    tape.close()


def sums(totals):
    return totals.high, totals.low, totals.volume, totals.notional


def sums_of(prints):
    prices = [each[1] for each in prints]
    volume, notional = sum(p[2] for p in prints), sum(p[1] * p[2] for p in prints)
    return max(prices), min(prices), volume, notional


@pytest.mark.parametrize(("symbols", "most"), [(1, MOST_OF_A_SYMBOL), (500, MOST_UNWRITTEN)])
def test_few_prints_stay_in_memory_and_all_symbols_share_a_file(tmp_path, symbols, most):
    tape, printed = Tape("XNYS", tmp_path), Printed(0, 1, 1, "FINR")
    for count in range(most + 100):
        tape.add(str(count % symbols), printed, 1)
        tape.end_batch()
    assert sum(len(each.unwritten) for each in tape.symbols.values()) == 100
    assert [path.name for path in tmp_path.iterdir()] == ["tape-000001.bin"]
    tape.close()


def test_a_notional_beyond_64_bits_is_kept(tmp_path):
    tape = Tape("XNYS", tmp_path)
    tape.add("A", Printed(0, MAX_PRICE, 2**31 - 1, "FINR"), 1)
    tape = reopened(tape, tmp_path)
    assert tape.of("A").day.vwap() == MAX_PRICE
    tape.close()


@pytest.mark.parametrize(
    ("harm", "problem"),
    [
        (lambda path: path.unlink(), "missing"),
        (lambda path: path.write_bytes(b"x"), "ends too soon"),
        (lambda path: path.write_bytes(bytes(100)), "checksum"),
    ],
)
def test_a_damaged_file_is_not_read(tmp_path, harm, problem):
    tape = Tape("XNYS", tmp_path)
    tape.add("A", Printed(0, 1, 1, "FINR"), 1)
    saved = tape.snapshot(False)
    tape.close()
    harm(tmp_path / "tape-000001.bin")
    with pytest.raises(TapeDamaged, match=problem):
        tape.restore(saved)
    tape.close()

"""What the consolidated tape costs for each print, and to read, with its file on disk."""

import time

from benchmarks.support.figures import is_quick, show
from exchange.events import Printed
from openbell.model.durations import MINUTE, SECOND
from openbell.model.prices import DOLLAR, PENNY
from openbell.tape.tape import Tape

BATCH = 20
NOW_NS = 1_772_467_200 * SECOND


def filled(symbols: int, count: int) -> Tape:
    tape, names = Tape("XNYS"), [f"S{number}" for number in range(symbols)]
    prints = [Printed(0, 100 * DOLLAR + cents * PENNY, 100, "FINR") for cents in range(BATCH)]
    start = time.process_time()
    for number in range(count):
        tape.add(names[number % symbols], prints[number % BATCH], NOW_NS + number * SECOND // 2)
        if not number % BATCH:
            tape.end_batch()
    each_us = (time.process_time() - start) / count * 1e6
    show(f"add, {symbols=}", each_us, "us a print")
    return tape


def main(quick: bool) -> None:
    filled(8000, 40_000 if quick else 1_000_000).close()
    tape = filled(1, 40_000)
    start = time.process_time()
    tape.of("S0").bars(MINUTE, 0)
    show("the bars of 40,000 prints", (time.process_time() - start) * 1e3, "ms")
    tape.close()


if __name__ == "__main__":
    main(is_quick())

"""A whole real day through the venue, in process, with the journal on.

It needs the highfrequency package's quotes and trades of 2018-01-02, in ../shared/data/days or in
the folder that $REAL_DAYS names. The time is CPU time, and includes reading the files.
"""

import os
import tempfile
import time
from pathlib import Path

from benchmarks.support.figures import is_quick, show
from openbell.server import calm_the_collector
from tests.venue.floor import Floor

DAYS = Path(os.environ.get("REAL_DAYS") or Path(__file__).parents[2] / "shared/data/days")


def main(quick):
    quotes, trades = (DAYS / f"highfrequency_{k}_20180102.csv.gz" for k in ("quotes", "trades"))
    if not (quotes.exists() and trades.exists()):
        print(f"skipped: {DAYS} does not have the day's files")
        return
    calm_the_collector()
    sections = {
        "symbols": [{"symbol": "XXX", "previous_close": "157.00"}],
        "clock": {"start": "2018-01-02T04:00:00"},
        "away": {"mode": "replay", "file": quotes, "trades": trades},
    }
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        floor = Floor(Path(folder), True, **sections)
        read = time.process_time()
        floor.move("09:35:00" if quick else "20:00:00")
        ended = time.process_time()
        day = floor.venue.processor.sequencer.tape.of("XXX")
        print(f"{day.count:,} prints of {day.day.volume:,} shares")
        floor.venue.close()
    show("reading 220,000 quotes and 39,000 trades", read - began, "s of CPU", digits=1)
    show("reading and replaying them", ended - began, "s of CPU", digits=1, most=10)


if __name__ == "__main__":
    main(is_quick())

"""Runs the benchmarks in turn, each in a process of its own.

A missed target is printed. The exit status is 1 only if a benchmark could not be run to its end.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.support.figures import add_quick

FOLDER = Path(__file__).parent
NAMES = sorted(path.stem for path in FOLDER.glob("[a-z]*.py"))


def machine():
    processor, listing = platform.machine(), Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else ():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    gigabytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{processor}, {cores} cores, {gigabytes:.0f} GiB, load average {os.getloadavg()[0]:.1f}\n"
        f"{platform.system()} {platform.release()}, Python {platform.python_version()}"
    )


def python(*arguments):
    return subprocess.run([sys.executable, "-u", "-m", *arguments], cwd=FOLDER.parent).returncode


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    options = add_quick(parser).parse_intermixed_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)}; there are {', '.join(NAMES)}")
    print(machine(), flush=True)
    python("openbell", "--version")
    if options.quick:
        print("--quick: the targets are set for the full sizes")
    failed = []
    for name in options.names or NAMES:
        print(f"\n== {name}", flush=True)
        began = time.monotonic()
        if python(f"benchmarks.{name}", *["--quick"] * options.quick):
            failed.append(name)
        print(f"({time.monotonic() - began:.0f} s)", flush=True)
    if failed:
        sys.exit(f"\nThese did not run to their end: {', '.join(failed)}")


if __name__ == "__main__":
    main()

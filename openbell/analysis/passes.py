"""Takes a folder through a follower: once or, if the run had busts or corrections, twice."""

from collections.abc import Callable
from typing import TypeVar

from openbell.analysis.follower import Corrections, Follower
from openbell.analysis.reading import FIRST, Folder, Place

Result = TypeVar("Result")


def follow_folder(
    folder: Folder,
    observe: Callable[[Follower], Result],
    start: Place = FIRST,
    *,
    sessions: bool = False,
    everyone: bool = False,
) -> Result:
    """`observe` adds a follower's observers. It is called for each pass, and the last counts."""
    corrections: Corrections = {}
    while True:
        follower = Follower(folder.segments[start.segment].header, corrections, everyone)
        result = observe(follower)
        for read in folder.batches(start, sessions=sessions):
            follower.follow(read.header, read.batch)
            if follower.is_outdated:
                follower.observers = []  # The rest of this pass only collects corrections.
        if not follower.is_outdated:
            follower.finish()
            return result

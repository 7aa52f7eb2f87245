"""Times and durations are whole nanoseconds."""

from typing import Final

MICROSECOND: Final = 1000
MILLISECOND: Final = 1_000_000
SECOND: Final = 1000 * MILLISECOND
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
DAY: Final = 24 * HOUR

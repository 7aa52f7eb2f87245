"""The rows of a file that are not quotes: its trades, and the changes to a market's book.

A reader packs each with EVENT, and yields it among its quotes. The store keeps the two apart.
"""

import struct
from typing import Final

# Time, the row's place in the file, symbol and market numbers, kind, side, flags, price, shares
# and order ID. The side is the resting order's, also for a trade. 0 is an unknown side or ID.
Event = tuple[int, int, int, int, int, int, int, int, int, int]
EVENT: Final = struct.Struct(">QQIHBbIQIQ")  # longer than a quote, which tells them apart

TRADE: Final = 0  # never changes the book: the reader yields the change after it
ADD: Final = 1
REDUCE: Final = 2  # by this many shares, whether they traded or were cancelled
MODIFY: Final = 3  # to this price and size. Only a smaller size keeps the order's place
DELETE: Final = 4
LEVEL: Final = 5  # this many shares now rest at this price
CLEAR: Final = 6  # the market's book is empty

# A trade's flags. A row that is not volume, such as a cancelled trade or a market's official
# close, is not a trade, and the reader leaves it out.
LAST_SALE: Final = 1  # its conditions let it set the last sale, if it is a round lot
FILLS: Final = 2  # made on an exchange at its time and price, so a resting order could have met it
OPENING: Final = 4  # its market's opening, reopening or closing auction
REOPENING: Final = 8
CLOSING: Final = 16
CORRECTED: Final = 32  # it has the corrected price and size. It is volume, and fills nothing
HIDDEN: Final = 64  # the resting order was not displayed

REGULAR: Final = LAST_SALE | FILLS
AUCTION: Final = OPENING | REOPENING | CLOSING

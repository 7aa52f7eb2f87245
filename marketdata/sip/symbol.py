"""What the listing market has said of one symbol, and the messages that need no more than that."""

from typing import Final

from exchange.commands import Security
from openbell.model import sip
from openbell.model.durations import SECOND
from openbell.model.feed import MAX_U32
from openbell.model.prices import PENNY

EQUITY: Final = b"0"
NOT_APPLICABLE: Final = b"0"
BLANK: Final = b" "
PROCESSOR: Final = sip.PROCESSOR.encode()
_RESERVED: Final = bytes(2) + b" " * 128  # as the real feeds fill it

Header = tuple[bytes, int, int, int, int, int]


def header(participant: bytes, time_ns: int, reference: int = 0) -> Header:
    """Its block gives a message its ID."""
    return participant, time_ns // SECOND, time_ns % SECOND, 0, 0, reference


class Symbol:
    def __init__(self, security: Security, listing_market: bytes) -> None:
        self.security = security
        self.padded = sip.sip_symbol(security.symbol).encode().ljust(11)
        self.listing_market = listing_market
        self.previous_close = security.previous_close
        self.halt = ""
        self.short_sale_test = False
        self.lower_band = self.upper_band = 0

    @property
    def restriction(self) -> bytes:
        return b"E" if self.short_sale_test else BLANK

    def reference(self, feed: str, time_ns: int) -> bytes:
        security = self.security
        tick = b"\0" if feed == sip.CQS else b"1" if security.mpv() == PENNY else b"2"
        return sip.REFERENCE.pack(
            *header(PROCESSOR, time_ns), self.padded, BLANK * 11, self.listing_market,
            self.previous_close, self.previous_close, security.round_lot, tick,
            b"%d" % security.luld_tier, (security.leverage_percent or 100) * 10_000,
            NOT_APPLICABLE, NOT_APPLICABLE, NOT_APPLICABLE, self.restriction,
            self.halt.encode() or BLANK, EQUITY, _RESERVED,
        )  # fmt: skip

    def trading_status(
        self, status: str, time_ns: int, *, last: int = 0, high: int = 0, low: int = 0,
        buy: int = 0, sell: int = 0, restriction: bytes = b"", luld: bytes = BLANK,
    ) -> bytes:  # fmt: skip
        participant = PROCESSOR if status == sip.LIMIT_UP_LIMIT_DOWN else self.listing_market
        return sip.TRADING_STATUS.pack(
            *header(participant, time_ns), self.padded, EQUITY, last, high, low,
            min(buy, MAX_U32), min(sell, MAX_U32), status.encode(),
            self.halt.encode() if status == sip.HALT else BLANK, restriction or self.restriction,
            self.listing_market, NOT_APPLICABLE, luld,
        )  # fmt: skip

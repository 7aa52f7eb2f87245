"""Pillar's reason codes, which name the cause of a reject or cancel under every rulebook."""

from typing import Final

DUPLICATE: Final = 11
BAD_QUANTITY: Final = 14
BAD_PRICE: Final = 16
BAD_SIDE: Final = 19
UNKNOWN_SYMBOL: Final = 20
BAD_MIN_SIZE: Final = 29
BAD_DISPLAY: Final = 30
BAD_SESSION: Final = 42
SYSTEM_DOWN: Final = 76
HALTED: Final = 79
TOO_FAR_THROUGH: Final = 81
MARKET_CLOSED: Final = 83
PRICE_BAND: Final = 85
NOT_OFFERED: Final = 98
ORDER_OUT: Final = 99
NO_PEG_QUOTE: Final = 101
NO_MARKET: Final = 102
DAY_ENDED: Final = 104
IOC_REMAINDER: Final = 106
CANCEL_TOO_LATE: Final = 107
CANCEL_PENDING: Final = 109
OPEN_HAS_PASSED: Final = 110
BULK_CANCELLED: Final = 111
MPID_BLOCKED: Final = 112
REPLACE_PENDING: Final = 114
MODIFY_PENDING: Final = 115
ENLARGES_IMBALANCE: Final = 117
BY_EXCHANGE: Final = 126
SELF_TRADE: Final = 133
BAD_BULK_CANCEL: Final = 136
NOT_OPEN_YET: Final = 138
SUSPENDED: Final = 139
FROZEN: Final = 141
PAST_CUTOFF: Final = 142
SHORT_ISO: Final = 152
NO_LAST_SALE: Final = 169
LOCKS_AWAY: Final = 200
COLLAR: Final = 213
LOCKS_DISPLAYED: Final = 230
NOT_REPRICED: Final = 241
REPLACE_TOO_LATE: Final = 263


class Barred(Exception):
    """The rules do not admit this order, cancel or replace."""

    def __init__(self, why: str, code: int = NOT_OFFERED) -> None:
        super().__init__(why)
        self.why = why
        self.code = code

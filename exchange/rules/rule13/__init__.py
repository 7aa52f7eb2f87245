"""NYSE in 2015: Rule 13 and the floor model, with a file for each order type and procedure."""

from typing import Final

from openbell.model import terms as t

# The modifiers that most order types allow.
STP: Final = t.STPN | t.STPO
COMMON: Final = t.ANY_SHORT | t.PRINCIPAL | t.RETAIL | STP
E_QUOTE: Final = t.YIELDING | t.EXCLUDE_FROM_DMM
D_QUOTE_SIZES: Final = t.DISCRETION_SIZE | t.MIN_CONTRA_SIZE | t.COUNT_AWAY_VOLUME
D_QUOTE_TERMS: Final = D_QUOTE_SIZES | t.DISCRETION_AT_OPEN | t.DISCRETION_AT_CLOSE
D_QUOTE: Final = t.DISCRETION | D_QUOTE_TERMS
EX_DATE: Final = t.DNR | t.DNI
RESTING: Final = COMMON | E_QUOTE | D_QUOTE | EX_DATE | t.GTC | t.TICK_SENSITIVE | t.CANCEL_AT_BAND

"""Rule 7, which NYSE and NYSE National share: a file for each order type and procedure.

The rules are written for a buyer. Signed prices make them hold for a seller too.
"""

from typing import Final

from openbell.model import terms as t

# The modifiers that most order types allow.
DESCRIBING: Final = t.ANY_SHORT | t.PRINCIPAL | t.RETAIL
COMMON: Final = DESCRIBING | t.ANY_STP | t.CANCEL_AT_BAND
LOCAL: Final = COMMON | t.NO_ROUTE
SIZED: Final = t.MIN_SIZE | t.MIN_SIZE_EACH

OFF_FLOOR: Final = (t.MEMBER, t.DMM)

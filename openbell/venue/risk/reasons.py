"""Why a risk control rejects or cancels an order. `{0}` is the risk entity.

Only paragraph (b)(1), on size, value and gross credit, could be confirmed, so the others cite the
rule as a whole.
"""

from typing import Final

from openbell.model import codes
from openbell.model.reasons import Reason, reason


def _other(name: str, wording: str) -> Reason:
    return reason(f"risk.{name}", "7.19", wording, codes.RISK_CONTROL)


def is_of_risk(cause: Reason) -> bool:
    return cause.id.startswith("risk.") or cause.id == SELF_BLOCKED.id


# fmt: off
TOO_MANY_SHARES: Final = reason("risk.order-shares", "7.19(b)(1)",
    "over {0}'s limit of {1} shares an order", codes.OVER_SIZE_LIMIT)
TOO_MUCH_VALUE: Final = reason("risk.order-value", "7.19(b)(1)",
    "worth ${2}, which is over {0}'s limit of ${1} an order", codes.OVER_VALUE_LIMIT)
OVER_CREDIT: Final = reason("risk.credit", "7.19(b)(1)",
    "{0}'s {1} value would be ${3}, over its gross credit limit of ${2}", codes.CREDIT_BREACH)
CREDIT_BLOCKED: Final = reason("risk.credit-blocked", "7.19(b)(1)",
    "{0} breached a gross credit limit, and is blocked until it is reinstated", codes.CREDIT_BREACH)
CREDIT_CANCELLED: Final = reason("risk.credit-cancelled", "7.19(b)(1)",
    "{0} breached a gross credit limit that cancels its orders", codes.CREDIT_BREACH)
KILL_BLOCKED: Final = reason("risk.kill-blocked", "7.19",
    "the kill switch has blocked {0}", codes.KILL_SWITCH)
KILL_CANCELLED: Final = reason("risk.kill-cancelled", "7.19",
    "cancelled by {0}'s kill switch", codes.KILL_SWITCH)
SELF_BLOCKED: Final = reason("fix.mpid_blocked", "",
    "a bulk cancel has blocked MPID {0}", codes.MPID_BLOCKED)
DUPLICATIVE: Final = reason("risk.duplicative", "7.19",
    "over {0}'s limit of {1} identical orders in {2} ms", codes.DUPLICATIVE_ORDER)
TOO_FAST: Final = _other("order-rate", "over {0}'s limit of {1} orders in {2} ms")
REFUSED_KIND: Final = _other("refused-kind", "{0}'s risk controls refuse {1}")
RESTRICTED: Final = _other("restricted-symbol", "{1} is on {0}'s restricted list")
NO_SHORT_SALE: Final = _other("short-sale", "{0}'s risk controls refuse {1} sales of {2}")
NO_LOCATE: Final = _other("locate", "{0}'s risk controls need LocateBroker (5700) on a short sale")
OVER_VOLUME: Final = _other("adv",
    "over {0}'s limit of {1}% of the average daily volume, which is {2} shares")
NO_VOLUME: Final = _other("adv-unknown",
    "{0}'s orders are limited by average daily volume, and {1} has no adv")
TOO_FAR_THROUGH: Final = _other("price-protection",
    "the limit is ${1} or more through the contra NBBO of {2}, which {0}'s risk controls refuse")
# fmt: on

"""Why the gateway rejects an order, cancel or replace before the venue's rules have seen it."""

from typing import Final

from openbell.model import codes
from openbell.model.reasons import Reason, reason

# Pillar's reason code for a bad value, by tag.
BAD_VALUE_CODES: Final = {
    115: 6, 1: 10, 11: 11, 18: 12, 38: 14, 40: 15, 44: 16, 528: 17, 54: 19, 55: 20, 59: 22, 65: 25,
    110: 29, 111: 30, 114: 31, 336: 42, 386: 43, 7928: 54, 9202: 56, 9303: 57, 9403: 58, 9416: 59,
    9448: 60, 9478: 65, 9565: 70, 20001: 74, 20002: 75, 20003: 161,
}  # fmt: skip


def code_for(tag: int) -> int:
    return BAD_VALUE_CODES.get(tag, codes.NOT_OFFERED)


def fix_reason(name: str, wording: str, code: int = codes.NOT_OFFERED) -> Reason:
    """Defines a reason of the gateway's. No rule decides these, so they cite no paragraph."""
    return reason(f"fix.{name}", "", wording, code)


UNSUPPORTED_TAG: Final = fix_reason("unsupported_tag", "{0} is not supported")
UNSUPPORTED_VALUE: Final = fix_reason("unsupported_value", "{0} = {1} is not supported")

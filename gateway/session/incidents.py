"""What befalls a session outside its requests. The journal keeps it for `openbell report`."""

from dataclasses import dataclass
from typing import Final

LOGOUT: Final = "logout"  # the connection ended, in any way but the venue's stopping
SEQUENCE: Final = "sequence"  # the client's numbers were wrong
REJECT: Final = "reject"  # a Reject or a Business Message Reject

MOST_IN_A_BATCH: Final = 100  # of one session; a logout is kept beyond that
LONGEST_TEXT: Final = 200
LONGEST_MESSAGE: Final = 1024


@dataclass
class Incident:
    kind: str
    text: str
    raw: bytes = b""  # the client's message, without any password
    cl_ord_id: str = ""
    spared: int = 0  # with cancel on disconnect, the instructions of the orders that it leaves

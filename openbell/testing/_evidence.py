"""What a failing test is shown. It comes from the venue, so it covers any FIX engine."""

from datetime import datetime

from openbell.client import ControlClient
from openbell.client._session import BARRIER

MOST_LINES = 100
MOST_ORDERS = 20
API_SESSION = "@api"
ARROWS = {"in": "->", "out": "<-"}


def messages(control: ControlClient, since: datetime) -> str:
    """Every session's messages by time, except those of sync(). `->` is towards the venue."""
    timed = [
        (message.time, f"{session.comp_id} {ARROWS.get(message.direction, '--')} {message.text}")
        for session in control.sessions()
        if session.messages_in
        for message in control.session(session.comp_id).messages
        if f"\x01112={BARRIER}" not in message.text
    ]
    timed += [
        (refusal.time, f"{refusal.comp_id} -- logon refused: {refusal.reason}")
        for refusal in control.refused_logons()
    ]
    timed.sort(key=lambda pair: pair[0])
    return last_lines("\n".join(_printable(text) for time, text in timed if time >= since))


def orders(control: ControlClient) -> str:
    """The latest of those that came by FIX or by the API, oldest first."""
    senders = [each.comp_id for each in control.sessions() if each.messages_in]
    found = sorted(
        order.order_id
        for session in (*senders, API_SESSION)
        for order in control.orders(session=session, limit=MOST_ORDERS + 1)
    )
    stories = [control.order(order_id).explanation() for order_id in found[-MOST_ORDERS:]]
    cut = [f"Only the latest {MOST_ORDERS} orders are shown."] if len(found) > MOST_ORDERS else []
    return "\n\n".join(cut + stories)


def last_lines(text: str) -> str:
    lines = text.splitlines()
    cut = [f"({len(lines) - MOST_LINES} earlier lines)"] if len(lines) > MOST_LINES else []
    return "\n".join(cut + lines[-MOST_LINES:])


def _printable(text: str) -> str:
    text = text.replace("\x01", "|")
    return text if text.isprintable() else ascii(text)[1:-1]

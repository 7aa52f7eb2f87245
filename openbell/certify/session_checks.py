"""Judges the client's session layer: logon, heartbeats, recovery and logout."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Final

from gateway.wire.message import Message
from openbell.certify.dialogue import Dialogue
from openbell.certify.verdict import Failed
from openbell.model.framing import whole_number

LONGEST_INTERVAL_S: Final = 120
SLACK_S: Final = 2  # for an engine's timer, and a busy machine


async def logon(talk: Dialogue, again: bool = False) -> Message | None:
    if talk.logged_on:
        return None
    refusals = talk.venue.gateway.counters()["refused_logons"]
    since, given = talk.mark(), talk.settings
    where = "{host}:{port} as {sender} to {target}, in {fix_version} and the {dialect} dialect"
    say = "Log on again, and go on with your sequence numbers." if again else ""
    talk.prompt("logon", say or f"Log on at {where.format_map(given)}.", **given)

    def refused() -> bool:
        return talk.venue.gateway.counters()["refused_logons"] > refusals

    await talk.until(
        lambda: any(talk.outbound("A", since)) or refused(),
        "a Logon (35=A)",
        talk.logon_timeout_s,
        connected=False,
    )
    if not any(talk.outbound("A", since)):
        raise Failed(f"the Logon was refused: {talk.venue.gateway.refused_logons()[-1].reason}")
    return next(talk.inbound("A", since))


async def reconnect(talk: Dialogue) -> None:
    message = await logon(talk, again=True)
    if message is not None and message.fields.get(141) == "Y":
        raise Failed("the Logon reset the sequence numbers (141=Y), which loses what was missed")


async def test_request(talk: Dialogue) -> None:
    talk.prompt("wait", "The venue sends a TestRequest. Answer it with its TestReqID.")
    await talk.catch_up()


async def heartbeat(talk: Dialogue) -> None:
    await talk.catch_up()
    with _timers_off(talk) as interval_s:
        since = talk.mark()
        talk.prompt("wait", f"Send nothing but Heartbeats. One is due within {interval_s} s.")
        heartbeats = asyncio.create_task(_send_heartbeats(talk, interval_s / 2))
        try:
            await talk.until(
                lambda: any(112 not in each.fields for each in talk.inbound("0", since)),
                f"a Heartbeat (35=0) at the HeartBtInt of {interval_s} s",
                interval_s * 1.2 + SLACK_S,
            )
        finally:
            heartbeats.cancel()


async def silence(talk: Dialogue) -> None:
    await talk.catch_up()
    with _timers_off(talk) as interval_s:
        since, earliest = talk.mark(), time.monotonic() + interval_s / 2

        def tested() -> bool:
            """An early TestRequest, as many engines send after a Logon, shows no timer."""
            nonlocal since
            if time.monotonic() < earliest:
                since = talk.mark()
            return any(talk.inbound("1", since))

        talk.prompt("wait", "The venue falls silent. Send a TestRequest before you give up on it.")
        await talk.until(
            tested,
            "a TestRequest (35=1) to a venue that has fallen silent",
            interval_s * 2 + SLACK_S,
        )


async def resend_request(talk: Dialogue) -> None:
    missed = talk.wire.missed
    if not missed:
        raise ValueError("the client has missed no message")

    def asked() -> Message | None:
        logons = (m for m in talk.inbound("A") if 0 < whole_number(m.fields.get(789, "")) <= missed)
        return next(talk.inbound("2"), None) or next(logons, None)

    talk.prompt("wait", "You have missed a message. Ask for it to be sent again.")
    if not asked():
        talk.send("0")  # its number shows the gap
    request = await talk.until(asked, f"a ResendRequest (35=2) for message {missed}")
    first, last = (whole_number(request.fields.get(tag, "")) for tag in (7, 16))
    if request.type == "2" and not (first <= missed and (last == 0 or last >= missed)):
        raise Failed(f"message {missed} was missed, but the ResendRequest is for {first} to {last}")


async def resend(talk: Dialogue) -> None:
    expected = talk.session.next_in
    lost = next((m for m in talk.inbound("DFG") if m.seq >= expected), None)
    if lost is None:
        raise ValueError("the venue has missed no request")
    talk.prompt("wait", "The venue did not get that. It will ask, so resend it or fill the gap.")
    talk.send_test_request()  # the answer's number shows the gap
    answer = await talk.until(
        lambda: next((m for m in _resent(talk, lost) if m.seq == lost.seq or m.type == "4"), None),
        f"message {lost.seq} again, or a SequenceReset (35=4) that fills its place",
    )
    if answer.type == "4" and answer.fields.get(123) != "Y":
        raise Failed("the SequenceReset lacks GapFillFlag (123=Y), and so resets the numbers")
    if answer.fields.get(43) != "Y":
        raise Failed(f"message {answer.seq} was sent again without PossDupFlag (43=Y)")
    if answer.type != "4" and answer.fields.get(11) != lost.fields.get(11):
        raise Failed(f"message {answer.seq} was sent again under another ClOrdID (11)")
    highest = max(message.seq for inbound, message in talk.wire.messages if inbound)
    await talk.until(lambda: talk.session.next_in > highest, "the rest of the gap to be filled")


async def logout(talk: Dialogue) -> None:
    await talk.catch_up()
    since = talk.mark()
    talk.prompt("logout", "Log out.")
    await talk.until(lambda: any(talk.inbound("5", since)), "a Logout (35=5)")


async def logout_reply(talk: Dialogue) -> None:
    await talk.catch_up()
    since, connection = talk.mark(), talk.session.connection
    talk.prompt("wait", "The venue logs you out. Confirm with a Logout before you hang up.")
    if connection is not None:
        with talk.venue.batch():
            connection.start_logout("certification: please confirm this Logout")
    await talk.until(lambda: any(talk.inbound("5", since)), "a Logout (35=5) in reply")


def _resent(talk: Dialogue, lost: Message) -> Iterator[Message]:
    return (message for message in talk.inbound("DFG4") if message is not lost)


async def _send_heartbeats(talk: Dialogue, every_s: float) -> None:
    while True:
        await asyncio.sleep(every_s)
        if talk.logged_on:
            talk.send("0")


@contextmanager
def _timers_off(talk: Dialogue) -> Iterator[int]:
    """Stop the gateway's timers, whose TestRequest would hide a client's lack of its own."""
    connection = talk.session.connection
    if connection is None:
        raise Failed(f"the session ended ({talk.session.last_disconnect})")
    interval_s = connection.heartbeat_s
    if not 0 < interval_s <= LONGEST_INTERVAL_S:
        raise Failed(f"HeartBtInt (108) is {interval_s}; it should be 1 to {LONGEST_INTERVAL_S}")
    connection.heartbeat_s = 0
    try:
        yield interval_s
    finally:
        connection.heartbeat_s = interval_s


CHECKS: Final[dict[str, Callable[[Dialogue], Awaitable[object]]]] = {
    check.__name__: check
    for check in (
        logon, reconnect, test_request, heartbeat, silence, resend_request, resend, logout,
        logout_reply,
    )
}  # fmt: skip

"""One run: log on, send the flow, clear up, and give the figures."""

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any, Final

from openbell.client import ControlClient
from openbell.errors import UserError
from openbell.load.driver import Driver, Timing
from openbell.load.flows import MixedFlow, Move, PlainFlow, dollars
from openbell.load.link import Link, Login
from openbell.load.plan import Plan

AWAY_MIC: Final = "LOAD"  # a market of its own, so that no quote of the user's is replaced
AWAY_SHARES: Final = 1_000_000


@contextmanager
def logged_on(
    address: tuple[str, int], logins: Sequence[Login], keep_orders: bool
) -> Iterator[list[Link]]:
    def leave(link: Link, failure: type[BaseException] | None, *_: object) -> None:
        # After a failure or Ctrl-C it is still tried, but the first cause is the one to tell.
        with suppress(UserError) if failure else ExitStack():
            if not keep_orders:
                link.cancel_all()
            link.log_out()

    with ExitStack() as stack:
        links = []
        for login in logins:
            links.append(link := Link(address, login))
            stack.enter_context(link.socket)
            link.log_on()
            stack.push(partial(leave, link))
        yield links


def measure(plan: Plan, control: ControlClient | None = None) -> dict[str, Any]:
    """The mixed flow needs `control`."""
    members, prefix = len(plan.logins), f"{time.time_ns() // 1000 % 16**10:x}"
    logins = [*plan.logins, plan.floor] if plan.floor else plan.logins
    window = 1 if plan.mode == "latency" else plan.window * members
    with ExitStack() as stack:
        links = stack.enter_context(logged_on(plan.address, logins, plan.keep_orders))
        if control is not None:
            _check_same_venue(control, logins[0])
        if plan.flow == "mixed":
            assert control is not None
            move = partial(_move, control)
            for market in plan.markets:
                stack.callback(control.quote, market.symbol, None, None, mic=AWAY_MIC)
                move(market.quote())
            mixed = MixedFlow(plan.markets, members, plan.seed, prefix, plan.floor is not None)
            timing = Driver(links, window, move).run(islice(mixed, plan.requests))
        else:
            plain = PlainFlow(plan.markets, members, plan.seed, prefix)
            timing = Driver(links, window).run(islice(plain, plan.requests))
    return _figures(plan, timing, len(links))


def _check_same_venue(control: ControlClient, login: Login) -> None:
    if not any(each.logged_on and each.comp_id == login.comp_id for each in control.sessions()):
        raise UserError(f"--fix and --url ({control.url}) lead to different venues")


def _move(control: ControlClient, move: Move) -> None:
    bid, ask = dollars(move.bid), dollars(move.ask)
    control.quote(move.symbol, bid, ask, bid_size=AWAY_SHARES, ask_size=AWAY_SHARES, mic=AWAY_MIC)


def _figures(plan: Plan, timing: Timing, connections: int) -> dict[str, Any]:
    latency, trips = plan.mode == "latency", sorted(timing.round_trips)
    figures = {
        "mode": plan.mode,
        "flow": plan.flow,
        "symbols": len(plan.markets),
        "connections": connections,
        "window": 1 if latency else plan.window,
        "requests": plan.requests,
        "seconds": round(timing.seconds, 4),
        "requests_per_s": round(plan.requests / timing.seconds),
        "generator_cpu_share": round(timing.cpu_seconds / timing.seconds, 2),
        "quote_moves": timing.quote_moves,
        **asdict(timing.tally),
    }
    if latency:
        for rank in (50, 99):
            figures[f"p{rank}_us"] = round(trips[len(trips) * rank // 100] * 1e6, 1)
    return figures

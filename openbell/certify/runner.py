"""Takes one client through one plan."""

import asyncio
import os
import time
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from pydantic import ValidationError

from openbell.api.routes.faults import NewFault, arm
from openbell.certify.dialogue import Dialogue
from openbell.certify.launch import GRACE_S, ClientProcess
from openbell.certify.order_checks import OrderChecks
from openbell.certify.plan import Action, Plan, PlanStep
from openbell.certify.session_checks import CHECKS, logon
from openbell.certify.verdict import Failed, PlanResult, StepResult
from openbell.certify.wire import Line, Wire
from openbell.config import Config
from openbell.config.base import LOOPBACK
from openbell.config.problems import describe
from openbell.errors import UserError
from openbell.facade import Venue
from openbell.faults.kinds import REPEAT_SEQUENCE
from openbell.model.times import format_time, parse_time
from openbell.scenarios.comparing import compare
from openbell.scenarios.driver import CANNOT, Driver, Placed, running_venue
from openbell.scenarios.market_setup import MarketSetup
from openbell.scenarios.model import Listing
from openbell.scenarios.phrases import DEFAULT_DAY_NS
from openbell.scenarios.showing import findings_lines
from openbell.venue.inputs import CancelOrder, MoveClock, Reset


@dataclass(frozen=True)
class Options:
    dialect: str = "standard"
    fix_version: str = "FIX.4.2"
    role: str = "member"
    comp_id: str = "CLIENT"
    target: str = "XNYS"
    mpid: str = "CERT"
    ignore_tags: Sequence[int] = ()
    symbol: str = ""
    host: str = LOOPBACK
    port: int = 0
    feed_port: int = 0
    timeout_s: float = 30
    logon_timeout_s: float = 60
    only: Sequence[str] = ()
    skip: Sequence[str] = ()
    fail_fast: bool = False
    command: Sequence[str] = ()


class Progress(Protocol):
    def step_begins(self, step: StepResult) -> None: ...

    def prompt(self, text: str) -> None: ...

    def step_ends(self, step: StepResult) -> None: ...


class PlanRunner:
    """`result` is valid at every moment, so that an interrupted run still has its report."""

    def __init__(self, plan: Plan, options: Options, progress: Progress) -> None:
        self._plan, self._options, self._progress = plan.file, options, progress
        self._setup = _setup(plan, options)
        self.result = PlanResult(
            plan.name,
            plan.file.title or plan.name,
            plan.file.rulebook,
            options.dialect,
            options.fix_version,
            options.comp_id,
            options.role,
            [self._blank(step) for step in plan.file.steps],
        )

    async def run(self) -> None:
        pairs = zip(self._plan.steps, self.result.steps, strict=True)
        steps = [(step, result) for step, result in pairs if result.status != "skipped"]
        if not steps:
            return
        async with AsyncExitStack() as stack:
            venue = await stack.enter_async_context(running_venue(self._setup.config))
            talk = await self._open(venue, stack, self._progress.prompt)
            for step, result in steps:
                began = time.monotonic()
                self._progress.step_begins(result)
                can_go_on = await self._take_step(talk, step, result)
                result.seconds = round(time.monotonic() - began, 3)
                self._progress.step_ends(result)
                if not can_go_on or (self._options.fail_fast and result.status == "failed"):
                    break
            talk.start_step("", [])
            talk.tell("done", "The plan has ended.")
            if talk.process is not None:
                await talk.process.wait(GRACE_S)

    def _blank(self, step: PlanStep) -> StepResult:
        options, why = self._options, ""
        if step.dialect not in (None, options.dialect):
            why = f"for the {step.dialect} dialect"
        elif step.role not in (None, options.role):
            why = f"for the role {step.role}"
        elif step.id in options.skip or (options.only and step.id not in options.only):
            why = "left out on the command line"
        if why:
            return StepResult(step.id, step.title, "skipped", why)
        return StepResult(step.id, step.title)

    async def _open(
        self, venue: Venue, stack: AsyncExitStack, show: Callable[[str], None]
    ) -> Dialogue:
        options, session = self._options, venue.gateway.sessions[self._options.comp_id]
        wire = Wire(venue.gateway, session.dialect.dictionary)
        talk = Dialogue(venue, session, wire, show)
        talk.logon_timeout_s = options.logon_timeout_s
        try:
            feed_port = (await venue.feed.listen(venue.processor))["feed"]
        except OSError as error:
            raise UserError(f"{error}. Choose another with --feed-port") from None
        stack.push_async_callback(venue.feed.close)
        try:
            loop = asyncio.get_running_loop()
            server = await loop.create_server(lambda: Line(wire), options.host, options.port)
        except OSError as error:
            number = error.errno or 0
            cause = os.strerror(number) if number > 0 else error.strerror
            where = f"{options.host}:{options.port}"
            raise UserError(f"cannot listen on {where}: {cause}. See --host and --port") from None
        stack.callback(server.close)
        stack.callback(asyncio.create_task(_keep_time(talk)).cancel)
        stack.push_async_callback(venue.gateway.shutdown)
        pillar = options.dialect == "pillar"
        talk.settings = {
            "host": {"0.0.0.0": LOOPBACK, "::": "::1"}.get(options.host, options.host),
            "port": server.sockets[0].getsockname()[1],
            "feed_port": feed_port,
            "sender": options.comp_id,
            "target": venue.rulebook.mic if pillar else self._setup.config.venue.comp_id,
            "mpid": options.mpid,
            "fix_version": options.fix_version,
            "dialect": options.dialect,
            "role": options.role,
            "plan": self.result.plan,
        }
        if options.command:
            process = ClientProcess(wire.changed.set)
            await process.start(options.command, talk.settings)
            talk.process = process
            stack.push_async_callback(self._stop_client, process)
        return talk

    async def _stop_client(self, process: ClientProcess) -> None:
        await process.stop()
        self.result.client_exit_status = process.exit_status
        self.result.client_output = process.output

    async def _take_step(self, talk: Dialogue, step: PlanStep, result: StepResult) -> bool:
        """Returns False if the client did not log on or has exited, which ends the plan."""
        venue = talk.venue
        talk.start_step(step.id, result.evidence)
        talk.timeout_s = step.timeout / 1e9 or self._options.timeout_s
        venue.execute(MoveClock(_start_ns(step.start or self._plan.start)))
        driver = Driver(venue, self._setup)
        driver.client_mpid = self._options.mpid
        orders, reached = OrderChecks(talk, driver), False
        try:
            talk.tell("begin", step.title)
            await logon(talk)
            reached = True
            for action in step.actions:
                await self._perform(action, talk, driver, orders)
            if talk.logged_on:
                await talk.catch_up()
            talk.check_nothing_unasked()
            talk.check_conduct()
            result.status, result.reason = "passed", ""
        except Failed as failure:
            result.status, result.reason, result.details = "failed", str(failure), failure.details
        talk.start_step(step.id, [])
        await self._clean_up(talk, orders, result.status == "passed")
        return reached and not talk.client_has_exited

    async def _perform(
        self, action: Action, talk: Dialogue, driver: Driver, orders: OrderChecks
    ) -> None:
        own: Placed | None = None
        try:
            if action.action.startswith("ask_"):
                own = await orders.ask(action)
            elif action.action == "check":
                await CHECKS[action.check](talk)
            elif action.action == "wire":
                self._interfere(action.wire, talk)
            else:
                if action.action:
                    talk.wire.note(f"The market: {action.text()}")
                own = driver.perform(action)
        except CANNOT as error:
            raise Failed(f"the plan cannot go on: {action.action}: {error}") from None
        talk.check_conduct()
        orders.note_refusals()
        findings = compare(driver, action, own)
        if not findings.agree:
            row = next(row for row in findings.rows if not row.agrees)
            seen, wanted = ", ".join(row.actual), ", ".join(row.expected)
            reason = f"{row.subject}: {row.key} is {seen}; expected: {wanted}"
            cause = driver.rejection(own) if own else ""
            raise Failed(cause or reason, findings_lines(findings))

    def _interfere(self, how: str, talk: Dialogue) -> None:
        wire = talk.wire
        if how == "lose_report":
            wire.loses_report = True
        elif how == "repeat_report":
            fault = NewFault(kind=REPEAT_SEQUENCE, session=talk.session.comp_id)
            arm(fault, talk.venue, self._setup.config)
        elif how == "cut":
            wire.note("The line is cut")
            wire.missed = talk.session.next_out
            wire.cut()
        else:
            wire.note("What was held now reaches the venue")
            wire.release()

    async def _clean_up(self, talk: Dialogue, orders: OrderChecks, wait: bool) -> None:
        """Cancel the client's orders with reports, and reset the market for the next step."""
        talk.wire.loses_report, talk.wire.missed = False, 0
        talk.wire.release()
        left = orders.orders("open")
        for order in left:
            with suppress(*CANNOT):
                talk.venue.execute(CancelOrder(order.id, "the certification step has ended"))
        if talk.logged_on and left and wait:
            with suppress(Failed):
                await talk.catch_up()
        talk.venue.execute(Reset())


async def _keep_time(talk: Dialogue) -> None:
    while True:
        await asyncio.sleep(0.1)
        talk.venue.gateway.tick()


def _start_ns(text: str) -> int:
    return parse_time(text, DEFAULT_DAY_NS)


def _setup(plan: Plan, options: Options) -> MarketSetup:
    """The plan's market, with the client's session, and a clock at the earliest step's start."""
    file = plan.file
    starts = [_start_ns(step.start or file.start) for step in file.steps]
    changes: dict[str, Any] = {"start": format_time(min(starts))}
    if options.symbol:
        if file.symbols:
            raise UserError(f"--symbol: the plan {plan.name} names its own symbols")
        changes["symbols"] = {options.symbol: Listing.model_validate({"previous_close": "10.00"})}
    keys = ("comp_id", "mpid", "role", "fix_version", "dialect", "ignore_tags")
    session = {key: getattr(options, key) for key in keys}
    try:
        setup = MarketSetup(file.model_copy(update=changes), file.rulebook)
    except ValueError as mistake:
        raise UserError(f"--symbol: {mistake}") from None
    try:
        feed = {"host": options.host, "port": options.feed_port, "requests_port": 0}
        venue = dict(setup.config.venue) | {"comp_id": options.target}
        setup.config = Config.model_validate(
            dict(setup.config) | {"venue": venue, "sessions": [session], "fix": {}, "feed": feed}
        )
    except ValidationError as failure:
        error = failure.errors()[0]
        key = next((each for each in error["loc"][1:] if isinstance(each, str)), "dialect")
        key = "target" if error["loc"][:1] == ("venue",) else key
        option = key.removesuffix("s").replace("_", "-")
        raise UserError(f"--{option}: {describe(error)}") from None
    return setup

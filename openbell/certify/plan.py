"""A plan: named steps, each of them a scenario's actions and some that involve the client."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, model_validator

from openbell.config.base import DialectName, RulebookName, matching
from openbell.config.loader import MOST_PROBLEMS
from openbell.config.shapes import Location
from openbell.errors import UserError
from openbell.scenarios.market_setup import MarketSetup, Names
from openbell.scenarios.model import Market, Version, check_version
from openbell.scenarios.phrases import Duration, OrderLine, OrderPhrase, Text, Time
from openbell.scenarios.reading import Mistake, Source, nearest
from openbell.scenarios.steps import Step, Table

SHIPPED: Final = Path(__file__).with_name("plans")
CLIENT: Final = "the client"  # as the owner of an order; no participant can have this name

Check = Literal[
    "logon", "heartbeat", "test_request", "silence", "resend_request", "resend", "reconnect",
    "logout", "logout_reply",
]  # fmt: skip
_ORDER_ASKS: Final = ("ask_buy", "ask_sell", "ask_post", "ask_take", "ask_sale", "ask_flatten")


class Action(Step):
    ask_buy: OrderPhrase | None = None
    ask_sell: OrderPhrase | None = None
    ask_post: OrderPhrase | None = None
    ask_take: OrderPhrase | None = None
    ask_sale: OrderPhrase | None = None
    ask_flatten: OrderPhrase | None = None
    ask_cancel: Text = ""
    ask_replace: Text = ""
    ask_cancel_all: Text | None = None
    check: Check = "logon"
    wire: Literal["lose_report", "repeat_report", "cut", "release"] = "cut"

    _written: str = PrivateAttr("")

    then: Literal["hold", "lose"] | None = None
    swept: bool = False

    ACTIONS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        **{
            name: keys
            for name, keys in Step.ACTIONS.items()
            if name not in ("wait", "disconnect", "logon")
        },
        "ask_buy": ("name", "then"),
        "ask_sell": ("name", "then"),
        "ask_post": ("name",),
        "ask_take": ("name", "swept"),
        "ask_sale": ("name",),
        "ask_flatten": ("name",),
        "ask_cancel": ("then",),
        "ask_replace": ("to", "then"),
        "ask_cancel_all": (),
        "check": (),
        "wire": (),
    }
    NEED_NO_VALUE: ClassVar[tuple[str, ...]] = (*Step.NEED_NO_VALUE, "ask_cancel_all")

    @property
    def asked_line(self) -> OrderLine | None:
        line: OrderLine | None = getattr(self, self.action) if self.action in _ORDER_ASKS else None
        return line

    @property
    def named_order(self) -> str:
        return self.ask_cancel or self.ask_replace or super().named_order

    @property
    def named_symbol(self) -> str:
        return self.asked_line.symbol if self.asked_line else super().named_symbol

    def text(self) -> str:
        """As the plan has it, less its expectations."""
        return self._written

    @model_validator(mode="wrap")
    @classmethod
    def _keep_text(cls, data: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        action = read(data)
        kept = {key: value for key, value in data.items() if key != "expect"}
        action._written = _in_words(kept)
        return action

    @model_validator(mode="after")
    def _asks_for_enough(self) -> Self:
        line, action = self.asked_line, self.action
        if line is None or action in ("ask_buy", "ask_sell"):
            whole, example = line is None or "quantity" in line.given, "100 at 10.02 alo"
        elif self.ask_flatten:
            whole, example = line.given.keys() == {"limit"}, "at 10.02"
        else:
            whole, example = line.given.keys() == {"quantity", "limit"}, "100 at 10.02"
        if not whole:
            raise Mistake(f"{action}: should be written like {example}", action)
        return self


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_in_words(each)}".strip() for key, each in value.items())
    return str(value or "")


class PlanStep(Table):
    id: Annotated[str, matching(r"[a-z0-9][a-z0-9-]{0,39}", "small letters, digits and -")]
    title: Text
    dialect: DialectName | None = None
    role: Literal["member", "floor_broker"] | None = None
    start: Time = ""
    timeout: Duration = 0
    actions: Annotated[list[Action], Field(min_length=1)]


class PlanFile(Market):
    version: Version
    title: Text = ""
    rulebook: RulebookName = "nyse"
    steps: Annotated[list[PlanStep], Field(min_length=1)]

    _version_comes_first = model_validator(mode="before")(check_version)


@dataclass(frozen=True)
class Plan:
    name: str
    file: PlanFile


def shipped_plans() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.yaml"))


def load_plan(name: str) -> Plan:
    """A shipped plan's name, or a file."""
    path = SHIPPED / f"{name}.yaml" if name in shipped_plans() else Path(name)
    if not path.exists():
        raise UserError(f"--plan: {nearest(name, shipped_plans(), 'a file or a shipped plan')}")
    source = Source(path)
    file = source.read_as(PlanFile)
    problems = [
        source.problem(place, text) for place, text in islice(_mistakes(file), MOST_PROBLEMS)
    ]
    if problems:
        raise UserError("\n".join(problems))
    return Plan(path.stem, file)


def _mistakes(file: PlanFile) -> Iterator[tuple[Location, str]]:
    try:
        setup = MarketSetup(file, file.rulebook)
    except Mistake as mistake:
        yield mistake.place, str(mistake)
        return
    for name, participant in file.participants.items():
        if participant.fix:
            yield ("participants", name), "fix: in a plan, only the client is on FIX"
    ids: set[str] = set()
    for number, step in enumerate(file.steps):
        if step.id in ids:
            yield ("steps", number, "id"), f"an earlier step has the id {step.id} too"
        ids.add(step.id)
        names = Names(setup, has_client=True)
        for at, action in enumerate(step.actions):
            for place, text in _action_mistakes(action, names):
                yield ("steps", number, "actions", at, *place), text


def _action_mistakes(action: Action, names: Names) -> Iterator[tuple[Location, str]]:
    yield from names.check(action, has_own_order=action.asked_line is not None)
    if action.asked_line:
        yield from names.give(action.name, CLIENT)
    owner = names.owners.get(action.named_order)
    if (action.ask_cancel or action.ask_replace) and owner not in (CLIENT, None):
        yield (), f"{action.named_order} is {owner}'s order, not the client's"
    if (action.cancel or action.replace) and owner == CLIENT and not action.unsolicited:
        yield (), "that is the client's order: use ask_cancel, ask_replace or `unsolicited: true`"
    if action.only:
        yield ("only",), "only: a plan has one rulebook"
    if any(each.feed is not None for each in action.expect):
        yield ("expect",), "feed: a plan cannot tell what the client heard of the feed"

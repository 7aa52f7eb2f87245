"""One step of a scenario: an action, what is expected after it, or both."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    model_validator,
)

from openbell.api.models import OrderStatus, SymbolState
from openbell.api.routes.faults import NewFault
from openbell.api.routes.firms import NewLimits
from openbell.api.routes.market import CorporateAction
from openbell.api.views import HALTS
from openbell.config.base import Mic, RulebookName, Symbol
from openbell.config.shapes import keys_of
from openbell.faults.kinds import KINDS
from openbell.model.durations import MINUTE
from openbell.model.feed import LAYOUTS
from openbell.scenarios.phrases import (
    Duration,
    Lots,
    OrderPhrase,
    PricePhrase,
    Shares,
    SpreadPhrase,
    Tags,
    TapeLines,
    Text,
    Time,
    one_or_many,
)
from openbell.scenarios.reading import Mistake, nearest, unless_hopeless

LONGEST_WAIT_NS: Final = 10 * MINUTE

Count = Annotated[int, Field(ge=0)]


def _one_of(names: list[str], what: str) -> tuple[AfterValidator, Any]:
    def check(name: str) -> str:
        if name not in names:
            raise ValueError(nearest(name, names, what))
        return name

    return AfterValidator(check), Field(json_schema_extra={"enum": [*names]})


_FEED_MESSAGE = _one_of([layout.name for layout in LAYOUTS.values()], "a feed message")
_HALT = _one_of([*HALTS], "a halt condition")
FeedMessage = Annotated[str, _FEED_MESSAGE[0], _FEED_MESSAGE[1]]
HaltCondition = Annotated[str, _HALT[0], _HALT[1]]


class Table(BaseModel):
    """A YAML mapping. Only the keys that the file gives have an effect: see `written`."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, data: Any) -> Any:
        if isinstance(data, dict):
            _check_keys(data, cls)
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _counts_failures(
        cls, data: Any, read: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        return unless_hopeless(lambda: read(data), info.context)

    def written(self) -> list[str]:
        """The fields that the file gives, in the model's order."""
        return [name for name in type(self).model_fields if name in self.model_fields_set]


def _check_keys(data: dict[str, Any], model: Any, *place: str) -> None:
    allowed = keys_of(model) or {}
    for key in data:
        if key not in allowed:
            raise Mistake(nearest(key, allowed, "a key here"), *place, key)


class FeedExpectation(Table):
    """Of the Integrated Feed's live packets, since the last such expectation."""

    messages: list[FeedMessage] = Field(default=[], description="Their names, as they arrived.")
    missing: Count = Field(
        default=0, description="Messages that were skipped and have not come since."
    )
    repeated: Count = Field(default=0, description="Messages that came a second time.")
    late: Count = Field(default=0, description="Messages that came after a later one.")


def _none_is_empty(value: object) -> object:
    return [] if value == "none" else value if isinstance(value, list) else [value]


def _list_or_none(kind: Any) -> BeforeValidator:
    return BeforeValidator(
        _none_is_empty, json_schema_input_type=list[kind] | kind | Literal["none"]
    )


Block = Literal["kill", "credit", "bulk_cancel"]


class RiskExpectation(Table):
    """Of an MPID's risk controls, or of a sub-ID's."""

    of: Text = Field(default="", description="A participant. By default, the step's.")
    sub_id: Text = ""
    blocks: Annotated[list[Block], _list_or_none(Block)] = []
    open: Annotated[Decimal, Field(ge=0)] = Field(default=Decimal(), description="In dollars.")
    executed: Annotated[Decimal, Field(ge=0)] = Field(default=Decimal(), description="In dollars.")
    alerts: Annotated[list[int], _list_or_none(int)] = Field(
        default=[], description="The percentage of each so far."
    )

    def compared(self) -> list[str]:
        return [key for key in self.written() if key not in ("of", "sub_id")]

    @model_validator(mode="after")
    def _compares_something(self) -> Self:
        if not self.compared():
            raise ValueError("names nothing to compare, such as `blocks: none`")
        return self


class Expectation(Table):
    """Only the keys that are written are compared."""

    order: Text = Field(
        default="", description="An order's name. By default, the step's own order."
    )
    status: OrderStatus = "open"
    filled: Shares = 0
    leaves: Shares = 0
    fills: Lots = Field(
        default=[], description="Oldest first. Neighbours at one price are added up."
    )
    average_price: PricePhrase = 0
    working_price: PricePhrase = 0
    display_price: PricePhrase = 0
    displayed: Shares = 0
    reserve: Shares = 0
    routed: Shares = 0
    children: Lots = Field(default=[], description="The displayed slices, oldest first.")
    refused: bool = Field(
        default=False, description="Whether its latest cancel or replace was refused."
    )
    rule: Text = Field(
        default="", description="A paragraph that its history cites, or one above that."
    )
    text: Text = Field(default="", description="Words in its history.")

    symbol: Symbol = Field(default="", description="By default the step's, or else the first.")
    venue: Mic = Field(default="", description="Whose book: by default the order's, or the first.")
    state: SymbolState = "open"
    bbo: SpreadPhrase | None = None
    pbbo: SpreadPhrase | None = None
    bids: Lots = Field(default=[], description="The displayed shares at each price, best first.")
    asks: Lots = []
    last_sale: PricePhrase = 0
    volume: Shares = Field(default=0, description="Today's shares on this venue.")
    tape: TapeLines = Field(
        default=[],
        description="Today's prints, oldest first: SHARES at PRICE [on MIC] [auction] [busted]",
    )
    tape_volume: Shares = Field(default=0, description="Today's shares on every market.")
    vwap: PricePhrase = 0

    session: Text = Field(
        default="", description="A participant on FIX. By default, the order's owner."
    )
    logged_on: bool = True
    received: Annotated[list[Tags], one_or_many(Tags)] = Field(
        default=[],
        description="Some tags of each message since the last `received`, Heartbeats aside.",
    )

    feed: FeedExpectation | None = None
    risk: RiskExpectation | None = None

    ORDER_KEYS: ClassVar[frozenset[str]] = frozenset(
        ("status", "filled", "leaves", "fills", "average_price", "working_price", "display_price",
         "displayed", "reserve", "routed", "children", "refused", "rule", "text")
    )  # fmt: skip
    SESSION_KEYS: ClassVar[frozenset[str]] = frozenset(("logged_on", "received"))

    @model_validator(mode="after")
    def _compares_something(self) -> Self:
        if not self.compared():
            raise ValueError("names nothing to compare, such as `status: filled`")
        for key in self.compared():
            value = getattr(self, key)
            if value in (None, "") or (isinstance(value, Table) and not value.written()):
                raise Mistake(f"{key}: has no value", key)
        return self

    def compared(self) -> list[str]:
        return [key for key in self.written() if key not in ("order", "symbol", "venue", "session")]


class Step(Table):
    """At most one action, with the keys that go with it, and what is then expected."""

    buy: OrderPhrase | None = Field(
        default=None, description="SHARES [SYMBOL] [at PRICE] [WORD...]"
    )
    sell: OrderPhrase | None = Field(
        default=None, description="SHARES [SYMBOL] [at PRICE] [WORD...]"
    )
    cancel: Text = Field(default="", description="An order's name.")
    replace: Text = Field(default="", description="An order's name. `to` gives what changes.")
    quote: SpreadPhrase | None = Field(default=None, description="One away market's bid x offer.")
    last_sale: PricePhrase = Field(
        default=0, description="A trade elsewhere. By default, a round lot on FINR."
    )
    halt: Symbol | None = Field(default=None, description="A symbol; by default the first.")
    resume: Symbol | None = Field(default=None, description="A symbol; by default the first.")
    luld: SpreadPhrase | None = Field(
        default=None, description="The lower x upper price band, or none."
    )
    short_sale_restriction: bool = False
    suspend_execution: bool = False
    corporate_action: CorporateAction | None = None
    circuit_breaker: Annotated[int, Field(ge=1, le=3)] = Field(default=1, description="The level.")
    dmm_prices: dict[int, PricePhrase] = Field(
        default={},
        description="The built-in DMM's price for each size in an auction; negative to buy.",
    )
    clock: Time = Field(default="", description="Move the venue clock to this New York time.")
    advance: Duration = Field(default=0, description="Move the venue clock forward.")
    wait: Duration = Field(default=0, description="Let wall-clock time pass for the FIX sessions.")
    fault: NewFault | None = Field(default=None, description="As for POST /faults.")
    end_fault: Text = Field(default="", description="A fault's name.")
    fill: Text = Field(
        default="", description="An order's name. The venue fills it, whatever the book."
    )
    bust: Text = Field(default="", description="An order's name. One of its trades is broken.")
    correct: Text = Field(
        default="", description="An order's name. `to` gives the trade's new terms."
    )
    disconnect: Text = Field(
        default="", description="A participant on FIX hangs up without a Logout."
    )
    logon: Text = Field(default="", description="A participant on FIX logs on again, and recovers.")
    limits: NewLimits | None = Field(default=None, description="All of a firm's risk limits.")
    kill_switch: Literal["kill", "block", "unblock", "cancel_auction", "cancel_others"] = "kill"
    reinstate: Literal["entering", "clearing"] = Field(
        default="entering", description="That firm approves the end of a credit block."
    )

    name: Text = Field(default="", alias="as", description="A name for the order or the fault.")
    by: Text = Field(default="", description="The participant; by default `buyer` or `seller`.")
    to: OrderPhrase | None = None
    sub_id: Text = Field(default="", description="A desk, in place of the whole MPID.")
    unsolicited: bool = Field(default=False, description="The venue cancels, unasked.")
    legitimate_error: bool = False
    symbol: Symbol = ""
    venue: Mic = Field(default="", description="By default the participant's, or else the first.")
    mic: Mic = "XNAS"
    size: Shares = 100
    bid_size: Shares = 0
    ask_size: Shares = 0
    firm: bool = Field(
        default=True, description="false: an order routed there comes back unfilled."
    )
    condition: HaltCondition = "news_pending"
    until: Time = ""
    in_auction: Literal["open", "reopen", "close"] = "close"
    quantity: Shares = 0
    auction: bool = Field(default=False, description="The print is another market's auction.")
    volume_only: bool = Field(default=False, description="The print sets no last sale.")
    trade: Annotated[int, Field(ge=1)] = Field(
        default=1, description="Which fill; by default the last."
    )

    only: Annotated[list[RulebookName], one_or_many(RulebookName)] = Field(
        default=[], description="Under any other rulebook, the step is left out."
    )
    expect: Annotated[list[Expectation], one_or_many(Expectation)] = []

    # Each action, and the keys that may go with it.
    ACTIONS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "buy": ("name", "by", "venue"),
        "sell": ("name", "by", "venue"),
        "cancel": ("unsolicited", "legitimate_error"),
        "replace": ("to", "legitimate_error"),
        "quote": ("symbol", "mic", "size", "bid_size", "ask_size", "firm"),
        "last_sale": ("symbol", "quantity", "mic", "auction", "volume_only"),
        "halt": ("condition", "until"),
        "resume": (),
        "luld": ("symbol",),
        "short_sale_restriction": ("symbol",),
        "suspend_execution": ("symbol", "venue"),
        "corporate_action": ("symbol",),
        "circuit_breaker": (),
        "dmm_prices": ("symbol", "in_auction"),
        "clock": (),
        "advance": (),
        "wait": (),
        "fault": ("name",),
        "end_fault": (),
        "fill": ("quantity",),
        "bust": ("trade",),
        "correct": ("to", "trade"),
        "disconnect": (),
        "logon": (),
        "limits": ("by", "sub_id"),
        "kill_switch": ("by", "sub_id"),
        "reinstate": ("by", "sub_id"),
    }
    RISK_ACTIONS: ClassVar[tuple[str, ...]] = ("limits", "kill_switch", "reinstate")

    NEED_NO_VALUE: ClassVar[tuple[str, ...]] = ("halt", "resume")

    @property
    def action(self) -> str:
        return next((key for key in self.model_fields_set if key in self.ACTIONS), "")

    @property
    def line(self) -> "OrderPhrase | None":
        return self.buy or self.sell

    @property
    def named_order(self) -> str:
        """The earlier order that the step acts on."""
        return self.cancel or self.replace or self.fill or self.bust or self.correct

    @property
    def named_symbol(self) -> str:
        return self.line.symbol if self.line else self.halt or self.resume or self.symbol

    @model_validator(mode="before")
    @classmethod
    def _keys_of_bodies(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            glued = isinstance(data, str) and data.partition(":")[0] in cls.ACTIONS and ":" in data
            why = "needs a space after its colon" if glued else "should be an action with its value"
            raise ValueError(f"each {why}, such as `- halt: IBM`")
        for key in data:
            if key in Expectation.model_fields and key not in cls.model_fields:
                raise Mistake(f"{key} belongs under `expect`, indented further than it", key)
        for key, body in (
            ("fault", NewFault),
            ("corporate_action", CorporateAction),
            ("limits", NewLimits),
        ):
            if isinstance(data.get(key), dict):
                _check_keys(data[key], body, key)
        kind = data["fault"].get("kind") if isinstance(data.get("fault"), dict) else None
        if isinstance(kind, str) and kind not in KINDS:
            raise Mistake(nearest(kind, KINDS, "a kind of fault"), "fault", "kind")
        return data

    @model_validator(mode="after")
    def _is_one_action(self) -> Self:
        actions = [key for key in self.written() if key in self.ACTIONS]
        if len(actions) > 1:
            why = f"a step has one action, and this has {' and '.join(actions)}"
            raise Mistake(f"{why}; start each with '- '", actions[1])
        if not actions and not self.expect:
            raise ValueError(f"a step needs `expect` or an action: {', '.join(self.ACTIONS)}")
        action = self.action
        for key in self.written():
            spelled = "as" if key == "name" else key
            if key not in (action, "only", "expect", *self.ACTIONS.get(action, ())):
                takers = [each for each, keys in self.ACTIONS.items() if key in keys]
                raise Mistake(f"{spelled} goes with {', '.join(takers)}", spelled)
            if getattr(self, key) in (None, "", []) and key not in self.NEED_NO_VALUE:
                raise Mistake(f"{spelled}: has no value", spelled)
        return self

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        action = self.action
        if self.line and "quantity" not in self.line.given:
            raise Mistake(f"{action}: should start with the shares, as in 100 at 10.02", action)
        if "to" in self.ACTIONS.get(action, ()) and not (self.to and self.to.given):
            raise Mistake(f"{action} needs `to`, as in `to: 200 at 10.02`", action)
        if self.to and self.to.symbol:
            raise Mistake(f"to: {self.to.symbol}: the symbol cannot change", "to")
        if self.correct and self.to and not self.to.given.keys() <= {"quantity", "limit"}:
            raise Mistake("to: a correction changes only the shares and the price", "to")
        if action == "last_sale" and not self.last_sale:
            raise Mistake("last_sale: should be a price", action)
        for key in {"size", "bid_size", "ask_size", "quantity"} & self.model_fields_set:
            if not getattr(self, key):
                raise Mistake(f"{key}: should be above 0", key)
        curve = [price for _, price in sorted(self.dmm_prices.items())]
        if action == "dmm_prices" and not (0 in self.dmm_prices and all(curve)):
            raise Mistake("dmm_prices: needs prices, with the fair one at size 0", action)
        if curve != sorted(curve):
            raise Mistake("dmm_prices: a larger size cannot have a lower price", action)
        if self.wait > LONGEST_WAIT_NS:
            raise Mistake("wait: is at most 10min; `advance` moves the venue clock", action)
        return self

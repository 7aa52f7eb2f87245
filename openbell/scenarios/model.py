"""A scenario file: the market that it starts from, and its steps."""

from typing import Annotated, Any, Final, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from openbell.config.away import AwayConfig
from openbell.config.base import (
    ClientId,
    ClosingVolume,
    DialectName,
    FixVersion,
    IndexName,
    Leverage,
    LuldTier,
    Mic,
    Mpid,
    Role,
    RoundLot,
    RulebookName,
    Symbol,
    matching,
)
from openbell.config.fees import FeesConfig
from openbell.scenarios.phrases import PricePhrase, Text, Time, one_or_many
from openbell.scenarios.reading import Mistake
from openbell.scenarios.steps import Step, Table

VERSION: Final = 1


def _readable(version: object) -> object:
    if version not in (f"{VERSION}", f"{VERSION}.0"):
        raise ValueError(f"this release reads version {VERSION}, not {str(version)[:20]}")
    return VERSION


def check_version(data: Any) -> Any:
    """Runs first, or a later version's file would be reported only for its unknown keys."""
    if isinstance(data, dict):
        if "version" not in data:
            raise Mistake(f"version is required: start the file with `version: {VERSION}`")
        try:
            _readable(data["version"])
        except ValueError as error:
            raise Mistake(f"version: {error}", "version") from None
    return data


Version = Annotated[int, BeforeValidator(_readable), WithJsonSchema({"const": VERSION})]
ParticipantName = Annotated[
    str, matching(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", "letters, digits, _, . and -")
]


class Listing(Table):
    previous_close: PricePhrase
    round_lot: RoundLot | None = Field(default=None, description="By default, the rulebook's.")
    listed: bool = Field(default=True, description="false: a UTP security.")
    etp: bool = False
    luld_tier: LuldTier = 0
    leverage: Leverage = 1.0
    closing_volume: ClosingVolume = 0
    index: IndexName | None = None
    average_spread: PricePhrase = Field(default=0, description="It decides the half-penny tick.")
    adv: Annotated[int, Field(ge=0, le=10**12)] | None = Field(
        default=None, description="Its average daily volume."
    )

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if not self.previous_close:
            raise ValueError("needs its previous close, as in `IBM: 10.00`")
        return self


def _close_alone(value: object) -> object:
    return value if isinstance(value, dict) else {"previous_close": value}


class OtherVenue(Table):
    rulebook: RulebookName = "nyse"
    amendments_off: Annotated[list[str], one_or_many(str)] = Field(default=[])
    amendments_on: Annotated[list[str], one_or_many(str)] = Field(default=[])
    quote_delay_us: Annotated[int, Field(ge=0)] = 0
    fees: FeesConfig | None = None


def _rulebook_alone(value: object) -> object:
    return value if isinstance(value, dict) else {"rulebook": value}


class Participant(Table):
    mpid: Mpid | None = Field(default=None, description="By default, one of its own.")
    role: Role = "member"
    retail_attested: bool = False
    client_id: ClientId | None = Field(default=None, description="For self-trade prevention.")
    desk: Text = Field(
        default="",
        description="Its risk sub-ID. Except on standard FIX, it narrows self-trade prevention.",
    )
    locate_broker: Text = Field(default="", description="Its tag 5700, on every short sale.")
    fix: DialectName | None = Field(
        default=None,
        description="It trades over a FIX session in this dialect, with its name as CompID.",
    )
    venue: Mic | None = Field(default=None, description="Where its orders go by default.")
    fix_version: FixVersion = "FIX.4.2"
    cancel_on_disconnect: bool = False
    liquidity_indicator: bool = False

    @model_validator(mode="after")
    def _session_keys_need_a_session(self) -> Self:
        for key in ("fix_version", "cancel_on_disconnect", "liquidity_indicator"):
            if key in self.model_fields_set and not self.fix:
                raise Mistake(f"{key} needs `fix: standard` or `fix: pillar`", key)
        return self


def _or_plain(value: object) -> object:
    return {} if value is None else value


class Market(Table):
    """The venue that the steps start from."""

    amendments_off: Annotated[list[str], one_or_many(str)] = Field(default=[])
    amendments_on: Annotated[list[str], one_or_many(str)] = Field(default=[])
    auctions: Literal["dmm", "exchange"] | None = Field(
        default=None, description="Who runs the auctions, as venue.auctions."
    )
    start: Time = Field(
        default="11:00", description="A New York time on 2026-03-02, or a date and time."
    )
    always_open: bool = False
    seed: int = 1
    symbols: dict[
        Symbol,
        Annotated[
            Listing, BeforeValidator(_close_alone, json_schema_input_type=Listing | PricePhrase)
        ],
    ] = Field(default={}, description="Each with its previous close. By default, IBM: 10.00.")
    participants: dict[
        ParticipantName,
        Annotated[
            Participant, BeforeValidator(_or_plain, json_schema_input_type=Participant | None)
        ],
    ] = Field(default={}, description="Beside buyer, seller, other, floor and dmm.")
    mic: Mic | None = Field(default=None, description="The first venue's, as venue.mic.")
    quote_delay_us: Annotated[int, Field(ge=0)] = 0
    venues: dict[
        Mic,
        Annotated[
            OtherVenue,
            BeforeValidator(_rulebook_alone, json_schema_input_type=OtherVenue | RulebookName),
        ],
    ] = Field(default={}, description="The other venues by MIC, each with its rulebook.")
    away: AwayConfig | None = Field(default=None, description="As [away] in the configuration.")
    fees: FeesConfig | None = Field(default=None, description="As [fees] in the configuration.")


class Scenario(Market):
    name: Text = ""
    description: Text = ""
    rulebook: Annotated[list[RulebookName], one_or_many(RulebookName), Field(min_length=1)] = Field(
        default=["nyse"], description="With several, the scenario runs under each."
    )
    steps: list[Step] = Field(default=[])


class ScenarioFile(Scenario):
    """One scenario, or several under `scenarios`, which take from the file what they lack."""

    version: Version
    scenarios: list[Scenario] = Field(default=[])

    _version_comes_first = model_validator(mode="before")(check_version)

    @model_validator(mode="after")
    def _has_steps(self) -> Self:
        if bool(self.steps) == bool(self.scenarios):
            raise Mistake("a file has either `steps` or `scenarios`", "steps")
        for at, scenario in enumerate(self.scenarios):
            if not (scenario.name and scenario.steps):
                raise Mistake("each scenario needs a `name` and `steps`", "scenarios", at)
        return self

"""Staging a symbol's market: away quotes, halts, bands and corporate actions."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Self

from fastapi import APIRouter, HTTPException
from pydantic import Field, field_validator, model_validator

from exchange import commands
from openbell.api import views
from openbell.api.deps import ChosenVenue, ConfigDep
from openbell.api.models import Body, Empty, Shares, example
from openbell.client.answers import SymbolInfo
from openbell.config.base import Mic, Price, matching
from openbell.facade import Venue
from openbell.model.times import parse_time
from openbell.venue.inputs import Instruct, Instruction, SetQuote

router = APIRouter(prefix="/symbols/{symbol}", tags=["Market"])

Split = Annotated[str, matching(r"[1-9][0-9]{0,3}:[1-9][0-9]{0,3}", "new:old shares, such as 2:1")]
Percent = Annotated[str, matching(r"[0-9]{1,3}(\.[0-9]{1,2})?%", "a percentage, such as 5%")]


class NewQuote(Body):
    model_config = example(bid="10.00", bid_size=100, ask="10.05", ask_size=100)

    bid: Price | None = None
    bid_size: Shares = 0
    ask: Price | None = None
    ask_size: Shares = 0
    firm: bool = True

    @model_validator(mode="after")
    def _sides_are_whole(self) -> Self:
        for side, price, size in (
            ("bid", self.bid, self.bid_size),
            ("ask", self.ask, self.ask_size),
        ):
            if bool(price) != bool(size):
                raise ValueError(
                    f"{side} and {side}_size go together; an empty side is null with size 0"
                )
        return self


class LastSale(Body):
    model_config = example(price="10.02", quantity=300, market="XNAS")

    price: Price
    quantity: Annotated[Shares, Field(ge=1)] | None = None
    market: Mic = commands.OFF_EXCHANGE
    auction: bool = False
    volume_only: bool = False


class Halt(Body):
    condition: Annotated[str, Field(description=", ".join(views.HALTS))] = "news_pending"
    until: Annotated[str | None, Field(max_length=64)] = None

    @field_validator("condition")
    @classmethod
    def _known(cls, condition: str) -> str:
        if condition not in views.HALTS:
            raise ValueError(f"should be one of {', '.join(views.HALTS)}")
        return condition


class Execution(Body):
    suspended: bool


class Restriction(Body):
    active: bool


class NewBands(Body):
    model_config = example(lower="9.50", upper="10.50")

    lower: Price
    upper: Price


class CorporateAction(Body):
    model_config = example(split="2:1")

    cash_dividend: Price | None = None
    rights_value: Price | None = None
    split: Split | None = None
    stock_dividend: Percent | None = None

    def command(self) -> commands.CorporateAction:
        ratio = Fraction((self.split or "1:1").replace(":", "/"))
        ratio *= 1 + Fraction((self.stock_dividend or "0").removesuffix("%")) / 100
        return commands.CorporateAction(
            self.cash_dividend or 0, self.rights_value or 0, ratio.numerator, ratio.denominator
        )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.command() == commands.CorporateAction():
            raise ValueError("give a cash_dividend, rights_value, split or stock_dividend")
        return self


@dataclass(frozen=True)
class AwaySource:
    """`mode` is `away.mode`. It goes on quoting the `markets`, over any quote that is set."""

    mode: str
    markets: list[str]


@router.get("/away")
async def get_away_source(symbol: str, venue: ChosenVenue, config: ConfigDep) -> AwaySource:
    """Which away markets move by themselves."""
    venue.engine(symbol)
    return AwaySource(config.away.mode, venue.away.source_markets())


@router.put("/away/{mic}")
async def set_away_quote(symbol: str, mic: Mic, body: NewQuote, venue: ChosenVenue) -> SymbolInfo:
    """Replace one away market's quote. An order routed to one that is not firm comes back."""
    quote = commands.AwayQuote(mic, body.bid or 0, body.bid_size, body.ask or 0, body.ask_size)
    venue.execute(SetQuote(symbol, quote, body.firm))
    return views.symbol_info(venue, symbol)


@router.put("/last-sale")
async def set_last_sale(symbol: str, body: LastSale, venue: ChosenVenue) -> SymbolInfo:
    """A trade on another market, by default a round lot. An odd lot sets no last sale."""
    shares = body.quantity or 0
    sale = commands.LastSale(body.price, shares, body.market, body.volume_only, body.auction)
    return _instruct(venue, symbol, sale)


@router.post("/halt")
async def halt(symbol: str, venue: ChosenVenue, body: Halt | None = None) -> SymbolInfo:
    """Halt trading until a resume, or until the venue time `until`."""
    body = body or Halt()
    try:
        until_ns = 0 if body.until is None else parse_time(body.until, venue.now_ns)
    except ValueError as error:
        raise HTTPException(422, f"until: {error}") from None
    if until_ns and until_ns <= venue.now_ns:
        raise HTTPException(409, f"until: {body.until} has passed on the venue clock")
    return _instruct(venue, symbol, commands.Halt(views.HALTS[body.condition], until_ns))


@router.post("/resume")
async def resume(symbol: str, venue: ChosenVenue, body: Empty | None = None) -> SymbolInfo:
    """End a halt. A listed symbol reopens with an auction."""
    return _instruct(venue, symbol, commands.Resume())


@router.put("/execution")
async def suspend_execution(symbol: str, body: Execution, venue: ChosenVenue) -> SymbolInfo:
    """Suspend or restart automatic execution: Rule 1000(a)(ii) of the 2015 rulebook."""
    venue.execute(Instruct(symbol, commands.SuspendExecution(body.suspended), venue.key))
    return views.symbol_info(venue, symbol)


@router.put("/short-sale-restriction")
async def restrict_short_sales(symbol: str, body: Restriction, venue: ChosenVenue) -> SymbolInfo:
    """Turn the short sale price test on or off."""
    return _instruct(venue, symbol, commands.SetShortSaleTest(body.active))


@router.put("/luld")
async def set_bands(symbol: str, body: NewBands, venue: ChosenVenue) -> SymbolInfo:
    """Set the Limit Up-Limit Down bands, at once."""
    return _instruct(venue, symbol, commands.SetBands(body.lower, body.upper))


@router.delete("/luld")
async def clear_bands(symbol: str, venue: ChosenVenue) -> SymbolInfo:
    """Lift the bands, or hand them back to the symbol's tier if it has one."""
    return _instruct(venue, symbol, commands.SetBands(0, 0))


@router.post("/corporate-action")
async def corporate_action(symbol: str, body: CorporateAction, venue: ChosenVenue) -> SymbolInfo:
    """A dividend, rights or a split, which takes effect before the next day's open."""
    return _instruct(venue, symbol, body.command())


def _instruct(venue: Venue, symbol: str, command: Instruction) -> SymbolInfo:
    if venue.key and not isinstance(command, commands.LastSale):
        lister = venue.mic_of("")
        raise HTTPException(409, f"{lister} lists {symbol}, and decides that for every venue")
    venue.execute(Instruct(symbol, command))
    return views.symbol_info(venue, symbol)

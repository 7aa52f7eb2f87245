"""Symbols and their books."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from msgspec import Raw

from exchange.inspection import LevelCopy
from openbell.api import views
from openbell.api.deps import ChosenVenue
from openbell.api.models import Body, Limit, example
from openbell.api.pacing import LargeAnswer, answer, copy_ladder, listed
from openbell.client.answers import Book, Ladder, Level, Rung, Slice, SymbolInfo
from openbell.config.venue import SymbolConfig
from openbell.model.terms import BUY, SELL
from openbell.venue.inputs import AddSymbol, SetAverageVolume

router = APIRouter(prefix="/symbols", tags=["Symbols"])

MOST_LEVELS = 1000
MOST_IN_FILL_ORDER = 1000  # slices of one level


class NewSymbol(SymbolConfig, Body):
    model_config = example(symbol="GE", previous_close="10.00")


@router.get("", response_model=list[SymbolInfo])
async def list_symbols(
    venue: ChosenVenue, prefix: str = "", search: str = "", limit: Limit | None = None
) -> Response:
    """Every symbol, or those that start with `prefix`, with its state, quotes and last sale.

    `search` is a prefix in which case and spaces do not matter. It puts a whole match first.
    """
    symbols = [symbol for symbol in venue.securities if symbol.startswith(prefix)]
    if wanted := _plain(search):
        symbols = [symbol for symbol in symbols if _plain(symbol).startswith(wanted)]
        typed = search.strip()  # TpC and TPC are two symbols
        symbols.sort(key=lambda it: (it != typed, it != typed.upper(), _plain(it) != wanted))
    still_listed = (each for each in symbols[:limit] if each in venue.securities)  # after a reset
    return await listed(SymbolInfo, (views.symbol_info(venue, symbol) for symbol in still_listed))


@router.post("", status_code=201)
async def add_symbol(body: NewSymbol, venue: ChosenVenue) -> SymbolInfo:
    """List another symbol, until the next reset."""
    venue.execute(AddSymbol(venue.as_listed(body.security())))
    if body.adv is not None:
        venue.execute(SetAverageVolume(body.symbol, body.adv))
    return views.symbol_info(venue, body.symbol)


@router.get("/{symbol}")
async def get_symbol(symbol: str, venue: ChosenVenue) -> SymbolInfo:
    """One symbol's state, quotes, bands and auction imbalance."""
    return views.symbol_info(venue, symbol)


@router.get("/{symbol}/book", response_model=Book)
async def get_book(symbol: str, venue: ChosenVenue) -> Response:
    """Every level with displayed shares, by display price, best first."""
    engine, large = venue.engine(symbol), LargeAnswer()
    outline = Book(**views.symbol_fields(venue, symbol), bids=[], asks=[])
    bids, asks = [
        await large.rows(Level, (Level(views.dollars(price), shares) for price, shares in depth))
        for depth in (engine.depth(BUY), engine.depth(SELL))
    ]
    return answer(await large.holding(outline, bids=bids, asks=asks))


@router.get("/{symbol}/ladder", response_model=Ladder)
async def get_ladder(
    symbol: str, venue: ChosenVenue, depth: Annotated[int, Query(ge=1, le=MOST_LEVELS)] = 20
) -> Response:
    """All shares, hidden too, by working price, with each level's queue and parity wheels.

    A queue's first 1,000 slices are in the order in which they would fill.
    """
    engine, large = venue.engine(symbol), LargeAnswer()
    outline = Ladder(**views.symbol_fields(venue, symbol), bids=[], asks=[])
    bids, asks = await copy_ladder(engine, depth, MOST_IN_FILL_ORDER)
    sides = {"bids": await _rungs(large, bids), "asks": await _rungs(large, asks)}
    return answer(await large.holding(outline, **sides))


def _plain(symbol: str) -> str:
    return "".join(symbol.split()).upper()


async def _rungs(large: LargeAnswer, levels: list[LevelCopy]) -> list[Raw]:
    rungs = []
    while levels:
        level = levels.pop(0)  # so that the copies are not all freed at once
        outline = Rung(views.price(level.price), level.displayed, level.hidden, [], level.wheels)
        queue = await large.rows(Slice, map(views.slice_of, level.slices()))
        rungs.append(await large.holding(outline, queue=queue))
    return rungs

"""Symbols and their books."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query

from openbell.api import views
from openbell.api.deps import VenueDep
from openbell.api.models import Body, Limit, example
from openbell.client.answers import Book, Ladder, Level, SymbolInfo
from openbell.config.venue import SymbolConfig
from openbell.model.terms import BUY, SELL
from openbell.venue.inputs import AddSymbol

router = APIRouter(prefix="/symbols", tags=["Symbols"])

MOST_LEVELS = 1000


class NewSymbol(SymbolConfig, Body):
    model_config = example(symbol="GE", previous_close="10.00")


@router.get("")
async def list_symbols(
    venue: VenueDep, prefix: str = "", limit: Limit | None = None
) -> list[SymbolInfo]:
    """Every symbol, or those that start with `prefix`, with its state, quotes and last sale."""
    symbols = (symbol for symbol in venue.securities if symbol.startswith(prefix))
    return [views.symbol_info(venue, symbol) for symbol in islice(symbols, limit)]


@router.post("", status_code=201)
async def add_symbol(body: NewSymbol, venue: VenueDep) -> SymbolInfo:
    """List another symbol, until the next reset."""
    venue.execute(AddSymbol(body.security()))
    return views.symbol_info(venue, body.symbol)


@router.get("/{symbol}")
async def get_symbol(symbol: str, venue: VenueDep) -> SymbolInfo:
    """One symbol's state, quotes, bands and auction imbalance."""
    return views.symbol_info(venue, symbol)


@router.get("/{symbol}/book")
async def get_book(symbol: str, venue: VenueDep) -> Book:
    """Every level with displayed shares, by display price, best first."""
    engine = venue.engine(symbol)
    bids, asks = (
        [Level(views.dollars(price), shares) for price, shares in engine.depth(side)]
        for side in (BUY, SELL)
    )
    return Book(**views.symbol_fields(venue, symbol), bids=bids, asks=asks)


@router.get("/{symbol}/ladder")
async def get_ladder(
    symbol: str, venue: VenueDep, depth: Annotated[int, Query(ge=1, le=MOST_LEVELS)] = 20
) -> Ladder:
    """All shares, hidden too, by working price, with each level's queue and parity wheels."""
    engine = venue.engine(symbol)
    bids, asks = ([views.rung(each) for each in engine.ladder(side, depth)] for side in (BUY, SELL))
    return Ladder(**views.symbol_fields(venue, symbol), bids=bids, asks=asks)

"""Journal entries in words."""

from openbell.model.prices import format_price
from openbell.model.term_table import NAMED_TERMS, PRICE_TERMS
from openbell.model.terms import BUY, INSTRUCTIONS, Terms
from openbell.venue.entries import (
    At,
    ChangePending,
    ChangeRejected,
    Entry,
    OrderEntered,
    TradeCorrected,
)
from openbell.venue.inputs import (
    BustOrCorrect,
    CancelMore,
    CancelOrder,
    Instruct,
    KillSwitch,
    SetLimits,
    SetQuote,
    TripBreaker,
)
from openbell.venue.requests import CancelRequest, MassCancelRequest, ReplaceRequest


def describe_order(symbol: str, terms: Terms) -> str:
    words = ["buy" if terms.side == BUY else "sell", str(terms.quantity), symbol]
    if terms.limit:
        words += ["at", format_price(terms.limit)]
    words += [name for name, bit in INSTRUCTIONS.items() if terms.instructions & bit]
    for name in dict.fromkeys(["stop", *(term.name for term in NAMED_TERMS)]):
        if value := getattr(terms, name):
            words.append(f"{name}={format_price(value) if name in PRICE_TERMS else value}")
    return " ".join(words)


def describe_input(entry: Entry) -> str:
    if isinstance(entry, ChangePending | ChangeRejected | TradeCorrected):
        entry = entry.request
    match entry:
        case OrderEntered():
            return f"{entry.session} sends order {entry.cl_ord_id}"
        case CancelRequest():
            return f"{entry.session} cancels {entry.orig_cl_ord_id}"
        case ReplaceRequest():
            return f"{entry.session} replaces {entry.orig_cl_ord_id}"
        case MassCancelRequest():
            return f"a mass cancel for {entry.session}"
        case CancelMore():
            return "a mass cancel goes on"
        case SetQuote():
            quote = entry.quote
            bid, ask = (format_price(price) if price else "-" for price in (quote.bid, quote.ask))
            return f"{quote.market} quotes {entry.symbol} {bid} x {ask}"
        case Instruct():
            return f"{type(entry.command).__name__} for {entry.symbol}"
        case CancelOrder():
            return f"the venue cancels order {entry.order_id}"
        case BustOrCorrect():
            return f"the venue {'corrects' if entry.quantity else 'busts'} trade {entry.trade_id}"
        case TripBreaker():
            return f"circuit breaker level {entry.level}"
        case KillSwitch():
            return f"the kill switch of {entry.mpid}"
        case SetLimits():
            return f"the risk limits of {entry.mpid} change"
        case At():
            return "the clock moves"
    return type(entry).__name__

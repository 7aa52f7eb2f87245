"""The short forms that a scenario's values take, such as `300 at 10.03 alo`, read and written."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, Final, NamedTuple

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema

from openbell.client._terms import traders_hint
from openbell.explain import instruction_names, named_terms, session_names
from openbell.model.durations import HOUR, MILLISECOND, MINUTE, SECOND
from openbell.model.prices import format_price, parse_price
from openbell.model.term_table import PRICE_TERMS, SESSIONS, SHARE_TERMS
from openbell.model.terms import AT_CLOSE, AT_OPEN, GTC, INSTRUCTIONS, IOC, MARKET, STOP, Terms
from openbell.model.times import parse_time
from openbell.model.values import replace
from openbell.scenarios.reading import nearest

DEFAULT_DAY_NS: Final = parse_time("2026-03-02T12:00:00", 0)
NONE: Final = "none"
MOST_SHARES: Final = 2**31 - 1
_PLAIN_WORDS: Final = ("day", "limit")  # these name an order that has no instruction
_UNITS_NS: Final = {"us": 10**3, "ms": MILLISECOND, "s": SECOND, "min": MINUTE, "h": HOUR}


class Lot(NamedTuple):
    quantity: int
    price: int

    def __str__(self) -> str:
        return f"{self.quantity} at {price_text(self.price)}"


class TapeLine(NamedTuple):
    """A print. An empty `market` is this venue."""

    lot: Lot
    market: str = ""
    auction: bool = False
    busted: bool = False

    def __str__(self) -> str:
        where = f" on {self.market}" if self.market else ""
        return f"{self.lot}{where}{' auction' * self.auction}{' busted' * self.busted}"


class Spread(NamedTuple):
    bid: int
    ask: int

    def __str__(self) -> str:
        return f"{price_text(self.bid)} x {price_text(self.ask)}"


class OrderLine(NamedTuple):
    """`given` holds the fields of Terms that the line names."""

    symbol: str
    given: dict[str, int]

    def over(self, terms: Terms) -> Terms:
        terms = replace(terms, **self.given)
        implied = STOP if terms.stop else 0 if terms.limit else MARKET
        return replace(terms, instructions=terms.instructions | implied)


def price_text(price: int) -> str:
    return format_price(price) if price else NONE


def read_price(text: str) -> int:
    """`none` is 0."""
    if text.lower() in (NONE, "-"):
        return 0
    if re.fullmatch(r"\$?[1-9]\d{0,2}(,\d{3})+\.\d+", text):
        text = text.replace(",", "")
    price = parse_price(text.removeprefix("$"))
    if not price:
        raise ValueError("a price is above 0; for no price, write none")
    return price


def read_shares(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,10}|[1-9][0-9]{0,2}(?:[,_][0-9]{3}){1,3})(?:\.00?)?", text)
    if not match or (shares := int(re.sub("[,_]", "", match[1]))) > MOST_SHARES:
        raise ValueError(f"{text[:40]!r} is not a number of shares, such as 1500")
    return shares


def read_lot(text: str) -> Lot:
    match = re.fullmatch(r"(\S+?)(?:\s+at\s+|\s*@\s*)(\S+)", text, re.IGNORECASE)
    if not match:
        raise ValueError(f"{text[:40]!r} is not shares at a price, such as 100 at 10.02")
    return Lot(read_shares(match[1]), read_price(match[2]))


def read_tape_line(text: str) -> TapeLine:
    match = re.fullmatch(
        r"(\S+?(?:\s+at\s+|\s*@\s*)\S+)(?:\s+on\s+([A-Z0-9]{4}))?(\s+auction)?(\s+busted)?",
        text,
        re.IGNORECASE,
    )
    if not match:
        raise ValueError(f"{text[:60]!r} is not SHARES at PRICE [on MIC] [auction] [busted]")
    return TapeLine(read_lot(match[1]), (match[2] or "").upper(), bool(match[3]), bool(match[4]))


def read_spread(text: str) -> Spread:
    sides = [NONE, NONE] if text.lower() == NONE else re.split(r"\s*[xX\u00d7]\s*", text)
    if len(sides) != 2:
        raise ValueError(f"{text[:40]!r} is not two prices, such as 10.00 x 10.05 or none x 10.05")
    return Spread(*map(read_price, sides))


def read_duration(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*([a-z]+)", text.lower())
    if not match or match[2] not in _UNITS_NS:
        raise ValueError(f"{text[:40]!r} is not a duration such as 5ms, 30s, 15min or 1h")
    return int(Decimal(match[1]) * _UNITS_NS[match[2]])


def read_time(text: str) -> str:
    parse_time(text, DEFAULT_DAY_NS)
    return text


def read_tags(text: str) -> dict[int, str]:
    fields = [each.strip() for each in text.split("|")] if "|" in text else text.split()
    tags = {}
    for field in filter(None, fields):
        match = re.fullmatch(r"([0-9]{1,9})=(.*)", field)
        if not match:
            raise ValueError(f"{field[:40]!r} is not a FIX field; write them as 35=8 150=0")
        tags[int(match[1])] = match[2]
    return tags


def read_order_line(text: str) -> OrderLine:
    """`[SHARES] [SYMBOL] [at PRICE] [INSTRUCTION...] [TERM=VALUE...]`"""
    words = re.sub(r"\s*=\s*", "=", text).replace("@", " at ").split()
    given: dict[str, int] = {}
    if words and words[0][0] in "0123456789+-":
        given["quantity"] = read_shares(words.pop(0))
    symbol: list[str] = []
    while words and _is_symbol(words, symbol):
        symbol.append(words.pop(0))
    said = {word.rstrip(",").lower() for word in words}
    while words:
        word = words.pop(0).rstrip(",").lower()
        name, equals, value = word.replace("-", "_").partition("=")
        if word == "at":
            if not words:
                raise ValueError("`at` needs a price after it")
            price = words.pop(0).rstrip(",")
            _give(given, "limit", 0 if price.lower() == "market" else read_price(price))
        elif hint := traders_hint(name):
            raise ValueError(f"{name!r} is not an instruction; {hint}")
        elif equals:
            _give(given, name, _read_term(name, value))
        elif name in INSTRUCTIONS or name in _PLAIN_WORDS:
            given["instructions"] = given.get("instructions", 0) | INSTRUCTIONS.get(name, 0)
        elif re.fullmatch(r"\$?[0-9.,]+", word):
            raise ValueError(f"{word[:40]} has no place here; a price is written `at {word[:40]}`")
        else:
            terms = [f"{term}=..." for term in (*SHARE_TERMS, *PRICE_TERMS, "sessions")]
            raise ValueError(nearest(word, [*INSTRUCTIONS, *terms], "an instruction"))
    if "limit" in said and not given.get("limit"):
        raise ValueError("a Limit Order needs its price, as in 100 at 10.02")
    if "day" in said and given.get("instructions", 0) & (IOC | GTC | AT_OPEN | AT_CLOSE):
        raise ValueError("an order has one time in force; leave out `day`")
    return OrderLine(" ".join(symbol), given)


def _is_symbol(words: list[str], so_far: list[str]) -> bool:
    """The word in capitals after the shares is the symbol, and may have a suffix: BRK A."""
    word = words[0]
    if not re.fullmatch(r"[A-Z][A-Za-z0-9.]*", word) or len(so_far) > 1:
        return False
    if word.lower() == "at":
        return len(words) == 1 or not re.match(r"[$0-9]|market$", words[1], re.IGNORECASE)
    return not so_far or word.lower() not in (*INSTRUCTIONS, *_PLAIN_WORDS)


def _give(given: dict[str, int], name: str, value: int) -> None:
    if name in given:
        raise ValueError(f"the {name} is given twice")
    given[name] = value


def _read_term(name: str, value: str) -> int:
    if name in PRICE_TERMS:
        return read_price(value)
    if name not in (*SHARE_TERMS, "sessions"):
        raise ValueError(nearest(name, (*SHARE_TERMS, *PRICE_TERMS, "sessions"), "a term"))
    if value == NONE:
        return 0
    if name == "sessions":
        for word in value.split("+"):
            if word not in SESSIONS:
                raise ValueError(nearest(word, SESSIONS, "a trading session"))
        return sum({SESSIONS[word] for word in value.split("+")})
    shares = read_shares(value)
    if name == "display" and not shares:
        raise ValueError("an order that shows no shares is written `hidden`")
    return shares


def order_line(terms: Terms, symbol: str = "", before: Terms | None = None) -> str:
    """What `read_order_line` reads back. For a replace, `before` is the order as it stood."""
    old = before or Terms(terms.side, 0)
    words = [str(terms.quantity), symbol]
    if terms.limit or old.limit:
        words += ["at", price_text(terms.limit)]
    words += instruction_names(terms) or ["day" if old.instructions else ""]
    for name in (*SHARE_TERMS, *PRICE_TERMS):
        value = getattr(terms, name)
        if value or getattr(old, name):
            words.append(f"{name}={price_text(value) if name in PRICE_TERMS else value or NONE}")
    if terms.sessions or old.sessions:
        words.append(f"sessions={'+'.join(session_names(terms)) or NONE}")
    return " ".join(filter(None, words))


def client_terms(terms: Terms, symbol: str) -> dict[str, Any]:
    """An order in the words of openbell.client."""
    return {
        "side": "buy" if terms.side > 0 else "sell",
        "quantity": terms.quantity,
        "symbol": symbol,
        "price": format_price(terms.limit) if terms.limit else None,
        "instructions": instruction_names(terms),
        **named_terms(terms),
    }


def _phrase(read: Callable[[str], object], example: str, empty: str = "") -> PlainValidator:
    def check(value: object) -> object:
        text = empty if value is None else value
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"should be written like {example}")
        return read(text.strip())

    return PlainValidator(check)


def _schema(example: str, *types: str) -> WithJsonSchema:
    """An editor's YAML parser guesses at types, so the schema admits what it makes of the text."""
    return WithJsonSchema({"type": ["string", *types], "examples": [example]})


OrderPhrase = Annotated[
    OrderLine, _phrase(read_order_line, "100 at 10.02"), _schema("100 at 10.02 alo", "integer")
]
LotPhrase = Annotated[Lot, _phrase(read_lot, "100 at 10.02"), _schema("100 at 10.02")]
TapePhrase = Annotated[
    TapeLine, _phrase(read_tape_line, "100 at 10.02 on XNAS"), _schema("100 at 10.02 on XNAS")
]
SpreadPhrase = Annotated[Spread, _phrase(read_spread, "10.00 x 10.05"), _schema("10.00 x 10.05")]
PricePhrase = Annotated[int, _phrase(read_price, "10.02", NONE), _schema("10.02", "number", "null")]
Shares = Annotated[int, _phrase(read_shares, "100"), _schema("100", "integer")]
Duration = Annotated[int, _phrase(read_duration, "5ms"), _schema("5ms")]
Time = Annotated[str, _phrase(read_time, "09:30"), _schema("09:30")]
Tags = Annotated[dict[int, str], _phrase(read_tags, "35=8 150=0"), _schema("35=8 150=0")]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]


def _as_list(value: object) -> object:
    return value if value is None or isinstance(value, list) else [value]


def _as_lots(value: object) -> object:
    return [] if isinstance(value, str) and value.lower() == NONE else _as_list(value)


# A failure shows an empty list as `none`, so that can be written too.
Lots = Annotated[
    list[LotPhrase], BeforeValidator(_as_lots, json_schema_input_type=LotPhrase | list[LotPhrase])
]
TapeLines = Annotated[
    list[TapePhrase],
    BeforeValidator(_as_lots, json_schema_input_type=TapePhrase | list[TapePhrase]),
]


def one_or_many(item: Any) -> BeforeValidator:
    """For a list of `item` that may be written as its only entry."""
    return BeforeValidator(_as_list, json_schema_input_type=item | list[item])

"""A dated change to a rulebook, and the ways to make one."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Final

from exchange.auction.closing import Closing
from exchange.auction.run import ExchangeAuctions
from exchange.book.order_type import Modifier, OrderType
from exchange.book.rulebook import Rulebook
from exchange.rules.pillar import auctions
from exchange.rules.pillar.alo import Alo, AloText

# How much a source weighs.
NYSES_OWN: Final = "NYSE's own document"
SECOND_HAND: Final = "Second-hand"
OUR_READING: Final = "Our reading"

JULY_2022: Final = "2022-07"
JULY_2022_FILINGS: Final = "The opening summaries of SR-NYSE-2022-25 and SR-NYSENAT-2022-09"


class Amendment:
    """`amend` takes the rulebook as the earlier amendments left it, any of which may be off.

    `date` is ISO, to the day or the month: when it took effect or, if it is `pending`, was filed.
    `change` is one short sentence for the manual's table, and `source` is for its list.
    """

    def __init__(
        self, name: str, date: str, paragraph: str, change: str, source: str, weight: str,
        amend: Callable[[Rulebook], Rulebook], pending: bool = False,
    ) -> None:  # fmt: skip
        self.name = name
        self.date = date
        self.paragraph = paragraph
        self.change = change
        self.source = source
        self.weight = weight
        self.amend = amend
        self.pending = pending  # not in force, so it is on only by name


def amended(rulebook: Rulebook, **fields: Any) -> Rulebook:
    return replace(rulebook, classified={}, **fields)


def with_order_types(rulebook: Rulebook, *order_types: OrderType) -> Rulebook:
    """Each takes the place of the type with its ID, or else goes last."""
    by_id = {each.id: each for each in (*rulebook.order_types, *order_types)}
    return amended(rulebook, order_types=tuple(by_id.values()))


def allowing(rulebook: Rulebook, instructions: int, *type_ids: str) -> Rulebook:
    """Let orders of these types have these instructions too."""
    before = rulebook.also_allows
    more = {each: before.get(each, 0) | instructions for each in type_ids}
    return amended(rulebook, also_allows={**before, **more})


def with_modifier(rulebook: Rulebook, new: Modifier) -> Rulebook:
    """It takes the place of the modifier for the same instructions."""
    modifiers = [new if it.instructions == new.instructions else it for it in rulebook.modifiers]
    return amended(rulebook, modifiers=tuple(modifiers))


def alo_text_of(rulebook: Rulebook) -> AloText:
    alo = rulebook.order_type("alo-order")
    assert isinstance(alo, Alo)
    return alo.text


def closing_of(rulebook: Rulebook) -> Closing:
    assert isinstance(rulebook.auctions, ExchangeAuctions)
    return rulebook.auctions.rules.closing


def with_closing(rulebook: Rulebook, **fields: Any) -> Rulebook:
    """Change these fields of the rulebook's `Closing`."""
    closing = replace(closing_of(rulebook), **fields)
    if "cutoffs" in fields:
        rulebook = with_order_types(rulebook, *auctions.order_types(closing.cutoffs))
    return amended(rulebook, auctions=ExchangeAuctions(auctions.PillarAuctions(closing)))

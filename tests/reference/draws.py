"""Seeded draws of commands, dense enough that orders queue together and then trade.

An example first draws its focus: a few order types, traders, sizes and prices. Each command then
draws its fields from those.
"""

from dataclasses import dataclass
from random import Random

from tests.reference.matcher.commands import (
    NATIONAL,
    NATIONAL_2026,
    NYSE,
    NYSE_2015,
    NYSE_2026,
    Cancel,
    Enter,
    Quote,
    Replace,
)
from tests.reference.matcher.today import MARKED

LENGTH = 45
CENTER = 1000
ON_EVERY = ("limit", "reserve", "hidden", "ioc", "routable ioc", "ioc iso")
ON_PILLAR = (
    *ON_EVERY,
    *("alo", "non-routable", "non-routable reserve", "day iso", "day iso alo"),
    *("mpl", "mpl-ioc", "mpl-alo", "primary peg", "primary peg reserve"),
)
KINDS = {
    NYSE: (*ON_PILLAR, "hidden peg", "d limit", "d midpoint"),
    NATIONAL: (*ON_PILLAR, "alo reserve", "hidden alo", "market peg"),
    NYSE_2015: ON_EVERY,
}
KINDS[NYSE_2026] = (*KINDS[NYSE], "alo reserve", "hidden alo", "hidden", "mpl")
KINDS[NATIONAL_2026] = (*KINDS[NATIONAL], "hidden", "mpl")
TRADERS = (
    ("member1", "broker1"),
    ("member1", "member2", "broker1"),
    ("member1", "broker1", "broker2", "dmm"),
)
SIZES = ((100, 200, 300, 500), (100, 200, 300, 50, 150, 30, 270), (100, 300, 800, 60, 1400))
# How far a limit is beyond the center, toward the other side.
AGGRESSION = ((0, 0, -1), (0, -1, -1, 1), (0, -1, -2, 1, 2), (0, -1, -2, -3, 1, 2, 3))
BIDS = (998, 999, 1000, 997, 1001, 1002, None)
OFFERS = (1002, 1001, 1000, 1003, 999, 998, None)


@dataclass
class Focus:
    kinds: tuple
    traders: tuple
    sizes: tuple
    aggression: tuple
    stp: tuple
    deep_side: str | None  # its orders are larger, so that they queue and fill in parts
    actions: tuple
    today: bool  # it draws what the 2026 rulebooks add


def draw_focus(choose, rulebook):
    stp = ("N", "O") if rulebook == NYSE_2015 else ("N", "O", "D", "C")
    common = choose(("reserve", "hidden" if rulebook == NYSE_2015 else "alo"))
    return Focus(
        kinds=("limit", "limit", common, *(choose(KINDS[rulebook]) for _ in range(3))),
        traders=("member1", "member2")
        if rulebook in (NATIONAL, NATIONAL_2026)
        else choose(TRADERS),
        sizes=choose(SIZES),
        aggression=choose(AGGRESSION),
        stp=choose((("",), ("",), ("", *stp))),
        deep_side=choose((None, "buy", "sell")),
        actions=(None, cancel, *[enter] * 12, *[replace] * 3, *[quote] * choose((0, 1, 3, 6))),
        today=rulebook in (NYSE_2026, NATIONAL_2026),
    )


def enter(choose, focus, earlier):
    side = choose(("buy", "sell"))
    limit = CENTER + choose(focus.aggression) * (1 if side == "buy" else -1)
    kind, shares, display = choose(focus.kinds), choose(focus.sizes), 0
    if side == focus.deep_side:
        shares += 200
    if kind.endswith("reserve"):
        kind = kind.removesuffix("reserve").strip() or "limit"
        display = choose((100, 150, 200) if focus.today else (100, 200))
        shares += display
    minimum = choose((0, 0, 100, 200, shares)) if "ioc" in kind and "mpl" not in kind else 0
    name, trader, stp = f"o{len(earlier) + 1}", choose(focus.traders), choose(focus.stp)
    terms = {"kind": kind, "display": display, "stp": stp, "minimum": minimum}
    if focus.today:
        terms["mark"] = choose(("", *[mark for mark in MARKED if kind in MARKED[mark]]))
        terms["client"] = stp and choose(("", "", "C1", "C1", "C2"))
        terms["minimum"] = minimum and choose((minimum, 20))
    return Enter(name, trader, side, shares, limit, **terms)


def cancel(choose, focus, earlier):
    return Cancel(choose(earlier).name)


def replace(choose, focus, earlier):
    """Often of an older order on the deep side, which has others behind it in its queue."""
    order = choose([each for each in earlier if each.side == focus.deep_side] or earlier)
    shares = max(order.shares + choose((100, 200, -100, 0, -30)), 20)
    return Replace(order.name, shares, order.limit + choose((0, 0, 0, 0, 1, -1)))


def quote(choose, focus, earlier):
    bid, offer = choose(BIDS), choose(OFFERS)
    size, firm = choose((200, 100, 500)), choose((True, True, False))
    return Quote(choose(("ARCX", "XNAS")), bid, offer, size=size, firm=firm)


def commands_of(rulebook, seed):
    choose = Random(seed).choice
    focus = draw_focus(choose, rulebook)
    drawn = choose(([], [Quote("ARCX", 998, 1002)], [Quote("ARCX", 997, 1002)]))
    entered = []
    for _ in range(LENGTH):
        action = choose(focus.actions)
        if action is enter:
            entered.append(enter(choose, focus, entered))
            drawn.append(entered[-1])
        elif action and (entered or action is quote):
            drawn.append(action(choose, focus, entered))
    return drawn

"""The price and the allocation of an auction. It decides, and changes no order."""

from bisect import bisect_left
from typing import Final

from exchange.book.book import Book
from exchange.book.order import P_DISPLAYED, Order
from exchange.book.side import rotates
from exchange.book.signed import NONE, UNLIMITED
from exchange.book.wheel import Claim, Participant, allocate_on_parity
from exchange.events import CLOSE

# The order in which interest at exactly the auction price trades. A rulebook may add tiers between.
T_DISPLAYED: Final = 0  # on parity
T_HIDDEN: Final = 10  # on parity
T_LOC: Final = 20
T_OFFSET: Final = 30
T_DMM: Final = 35  # DMM Auction Liquidity
T_YIELDING: Final = 40


class Interest:
    """Shares of one order in an auction, at a signed limit."""

    def __init__(self, order: Order, limit: int, shares: int, tier: int) -> None:
        self.order = order
        self.limit = limit
        self.shares = shares
        self.tier = tier


class AuctionSide:
    """One side's interest. Offsetting orders play no part in finding the price."""

    def __init__(self, oldest_first: list[Interest]) -> None:
        self.offsets = [each for each in oldest_first if each.tier == T_OFFSET]
        self.ranked = [each for each in oldest_first if each.tier != T_OFFSET]
        self.ranked.sort(key=_by_limit)

    def add(self, interest: Interest) -> None:
        self.ranked.append(interest)
        self.ranked.sort(key=_by_limit)

    def shares_at(self, price: int) -> int:
        """The shares that are willing to trade at this signed price."""
        shares = 0
        for each in self.ranked:
            if each.limit < price:
                break
            shares += each.shares
        return shares

    def margin(self, volume: int) -> tuple[int, int]:
        """The limit of the last order that `volume` reaches, and the best limit that it leaves."""
        last = UNLIMITED
        for each in self.ranked:
            if volume > 0:
                last = each.limit
            volume -= each.shares
            if volume < 0 and each.limit != UNLIMITED:
                return last, each.limit
        return last, NONE


def _by_limit(interest: Interest) -> int:
    return -interest.limit


def _by_tier(interest: Interest) -> int:
    return interest.tier


def most_shares(buys: AuctionSide, sells: AuctionSide) -> int:
    volume = 0
    position = 0
    offered = 0
    wanted = 0
    for buy in buys.ranked:
        wanted += buy.shares
        while position < len(sells.ranked) and offered < wanted:
            if sells.ranked[position].limit + buy.limit < 0:
                break
            offered += sells.ranked[position].shares
            position += 1
        # A sell already counted may be out of this lower bid's reach.
        if position and sells.ranked[position - 1].limit + buy.limit < 0:
            break
        volume = min(wanted, offered)
    return volume


def match_price(buys: AuctionSide, sells: AuctionSide, reference: int) -> int:
    """The price that trades most shares, leaves no better limit unfilled, and is nearest the
    reference. 0 if nothing crosses."""
    volume = most_shares(buys, sells)
    if not volume:
        return 0
    last_buy, unfilled_buy = buys.margin(volume)
    last_sell, unfilled_sell = sells.margin(volume)
    return max(max(-last_sell, unfilled_buy), min(reference, min(last_buy, -unfilled_sell)))


class Pricing:
    """How one auction finds its price."""

    def __init__(self, book: Book, reference: int) -> None:
        self.book = book
        self.reference = reference

    def price(self, buys: AuctionSide, sells: AuctionSide) -> int:
        """0 if it has none."""
        return match_price(buys, sells, self.reference)

    def volume(self, buys: AuctionSide, sells: AuctionSide, price: int) -> int:
        return min(buys.shares_at(price), sells.shares_at(-price))


def shortfall(side: AuctionSide, contra: AuctionSide, price: int) -> int:
    """The side's shares that are priced better than its signed `price`, and find no contra."""
    offsets = sum([each.shares for each in contra.offsets if each.limit >= -price])
    return max(0, side.shares_at(price + 1) - contra.shares_at(-price) - offsets)


def limits_from(side: AuctionSide, contra: AuctionSide, start: int) -> list[int]:
    """`start`, and each signed price beyond it at which the side's shortfall may shrink."""
    limits = {each.limit for each in side.ranked}
    limits |= {-each.limit for each in contra.ranked + contra.offsets}
    return [start, *sorted([limit for limit in limits if start < limit < UNLIMITED])]


def clearing_price(buys: AuctionSide, sells: AuctionSide, reference: int) -> int:
    """The price nearest the reference at which neither side has a shortfall, or 0."""
    for side, contra, start in ((buys, sells, reference), (sells, buys, -reference)):
        if shortfall(side, contra, start):
            return _first_without_shortfall(side, contra, limits_from(side, contra, start))
    return reference


def _first_without_shortfall(side: AuctionSide, contra: AuctionSide, prices: list[int]) -> int:
    first = bisect_left(prices, True, key=lambda price: not shortfall(side, contra, price))
    return abs(prices[first]) if first < len(prices) else 0


def eligible(side: AuctionSide, contra: AuctionSide, price: int) -> list[Interest]:
    """The side's interest at its signed `price`, with offsets only as far as an imbalance goes."""
    found = [each for each in side.ranked if each.limit >= price]
    if side.offsets:
        imbalance = 0
        for each in contra.ranked:
            on_close = each.order.type.only_for == CLOSE
            if each.limit > -price or (each.limit == -price and on_close):
                imbalance += each.shares
        for each in found:
            if each.limit > price or each.tier < T_DMM:
                imbalance -= each.shares
        for each in side.offsets:
            if imbalance > 0 and each.limit >= price:
                found.append(Interest(each.order, price, min(each.shares, imbalance), T_OFFSET))
                imbalance -= each.shares
    return found


def allocate(found: list[Interest], price: int, volume: int, lot: int) -> dict[Order, int]:
    """Better-priced interest by price and time, then each tier at the price in turn."""
    given: dict[Order, int] = {}
    at_price = sorted([each for each in found if each.limit == price], key=_by_tier)
    volume = _by_time([each for each in found if each.limit > price], volume, given)
    for tier in (T_DISPLAYED, T_HIDDEN):
        volume = _on_parity([each for each in at_price if each.tier == tier], volume, lot, given)
    _by_time([each for each in at_price if each.tier > T_HIDDEN], volume, given)
    return given


def _by_time(queue: list[Interest], volume: int, given: dict[Order, int]) -> int:
    for each in queue:
        if not volume:
            break
        shares = min(volume, each.shares)
        given[each.order] = given.get(each.order, 0) + shares
        volume -= shares
    return volume


def _on_parity(queue: list[Interest], volume: int, lot: int, given: dict[Order, int]) -> int:
    seated: dict[str, Participant] = {}
    for each in queue:
        name = each.order.participant()
        if name not in seated:
            seated[name] = Participant(name, rotates(name, P_DISPLAYED))
        seated[name].add(Claim(each.order, None, each.shares))
    for claim in allocate_on_parity(list(seated.values()), volume, lot):
        given[claim.order] = given.get(claim.order, 0) + claim.given
        volume -= claim.given
    return volume

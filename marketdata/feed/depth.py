"""One side of a displayed book, by price."""

from bisect import bisect_left, insort


class Depth:
    def __init__(self, side: int) -> None:
        self.side = side
        self.shares: dict[int, int] = {}
        self.ranks: list[int] = []  # price times side, so that the best comes last

    def add(self, price: int, shares: int) -> None:
        """Add shares at a price, or with a negative number take them away."""
        before = self.shares.get(price, 0)
        if before + shares:
            self.shares[price] = before + shares
            if not before:
                insort(self.ranks, price * self.side)
        elif before:
            del self.shares[price]
            del self.ranks[bisect_left(self.ranks, price * self.side)]

    def levels(self, most: int) -> list[tuple[int, int]]:
        """Price and shares, best first. With `most` 0, every level."""
        side = self.side
        return [(rank * side, self.shares[rank * side]) for rank in reversed(self.ranks[-most:])]

    def quote(self, round_lot: int) -> tuple[int, int]:
        """Rule 7.36(b)(3): the price at which better odd lots add up to a round lot.

        The size is that of the whole round lots.
        """
        total = 0
        for position in range(len(self.ranks) - 1, -1, -1):
            price = self.ranks[position] * self.side
            total += self.shares[price]
            if total >= round_lot:
                return price, total - total % round_lot
        return 0, 0

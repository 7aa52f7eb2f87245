"""The allocation wheel: Rule 7.37(b), and Rule 72(c) in 2015. It decides, and changes no order."""

from collections import deque

from exchange.book.order import Order, Slice


class Claim:
    """Shares of one order that may take part in an allocation. In an auction it has no slice."""

    def __init__(self, order: Order, part: Slice | None, shares: int) -> None:
        self.order = order
        self.part = part
        self.shares = shares
        self.given = 0

    def slice(self) -> Slice:
        assert self.part is not None
        return self.part


class Participant:
    """Its claims fill by time or, if it `rotates`, a round lot each in turn."""

    def __init__(self, name: str, rotates: bool) -> None:
        self.name = name
        self.rotates = rotates
        self.claims: deque[Claim] = deque()
        self.turned: dict[Claim, None] = {}  # those that went to the back, in that order
        self.shares = 0

    def add(self, claim: Claim) -> None:
        self.claims.append(claim)
        self.shares += claim.shares

    def take(self, shares: int, lot: int, served: list[Claim]) -> None:
        self.shares -= shares
        while shares:
            claim = self.claims[0]
            if not claim.given:
                served.append(claim)
            given = min(shares, claim.shares - claim.given)
            claim.given += given
            shares -= given
            if claim.given == claim.shares:
                self.claims.popleft()
            elif self.rotates and given == lot:
                self.claims.rotate(-1)
                self.turned.pop(claim, None)
                self.turned[claim] = None


def allocate_on_parity(wheel: list[Participant], shares: int, lot: int) -> list[Claim]:
    """Give a round lot a turn, and return the claims served, in the order of their first shares.

    `wheel` is left with the participants that still have shares, from its new pointer on.
    """
    served: list[Claim] = []
    while shares and wheel:
        participant = wheel[0]
        turn = lot if len(wheel) > 1 or participant.rotates else shares
        given = min(turn, min(shares, participant.shares))
        participant.take(given, lot, served)
        shares -= given
        if not participant.shares:
            del wheel[0]
        elif given == lot:  # After an odd lot the pointer stays.
            wheel.append(wheel.pop(0))
    return served

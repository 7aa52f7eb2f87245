"""A percentage-of-volume algo: it trades a fixed share of whatever the whole market trades.

It follows the consolidated tape over FIX, one lockstep step at a time. While it is nearly on
schedule it waits at the near side of the PBBO, and when it falls behind it crosses the spread.

    openbell serve --config examples/pov.toml
    python examples/pov.py --quantity 100000 --participation 0.1
"""

import argparse
from datetime import time
from decimal import Decimal

from openbell.client import FixClient, Message, Order

LOT = 100
MOST_BEHIND = 5 * LOT  # shares, before it crosses the spread
BID, OFFER, TRADE = "0", "1", "2"  # MDEntryType
DELETE = "2"  # MDUpdateAction


class Market:
    """The PBBO, and all that has printed since the subscription began."""

    def __init__(self, fix: FixClient, symbol: str) -> None:
        self.best: dict[str, Decimal] = {}  # by BID and OFFER
        self.volume = 0
        self.notional = Decimal()
        request = [(262, "pov"), (263, 1), (264, 1), (265, 1)]
        types = [(267, 3), (269, BID), (269, OFFER), (269, TRADE)]
        fix.send("V", [*request, *types, (146, 1), (55, symbol), (207, "PBBO")])

    def read(self, message: Message) -> None:
        if message.type == "Y":
            raise SystemExit(f"No market data: {message[58]}")
        for entry in entries(message) if message.type in ("W", "X") else []:
            if entry[269] != TRADE:
                if entry.get(279) == DELETE:
                    self.best.pop(entry[269], None)
                else:
                    self.best[entry[269]] = Decimal(entry[270])
            elif message.type == "X" and entry[279] != DELETE:  # a snapshot's trade is an old one
                self.volume += int(entry[271])
                self.notional += int(entry[271]) * Decimal(entry[270])


def entries(message: Message) -> list[dict[int, str]]:
    first_tag = 279 if message.type == "X" else 269
    found: list[dict[int, str]] = []
    for tag, value in message.pairs:
        if tag == first_tag:
            found.append({})
        if found:
            found[-1][tag] = value
    return found


class Pov:
    """Keeps one child order open at a time, so that it can never trade more than it was told to."""

    def __init__(self, fix: FixClient, options: argparse.Namespace) -> None:
        self.fix, self.options = fix, options
        self.market = Market(fix, options.symbol)
        self.near, self.far = (BID, OFFER) if options.side == "buy" else (OFFER, BID)
        self.child: Order | None = None
        self.is_crossing = self.may_cancel = False  # of the child
        self.filled = self.crossed = 0  # by the children that are done
        self.arrival = Decimal()  # the first midpoint

    def run(self) -> None:
        while self.filled < self.options.quantity:
            self.now = self.fix.next_step()
            for message in self.fix.inbox:
                self.market.read(message)
            self.fix.inbox.clear()
            self.fix.log.clear()  # or else the client keeps the whole day
            if self.child is not None and self.child.done:
                self.settle(self.child)
            if self.now.time() >= self.options.until:
                if self.child is None:
                    return
                self.cancel()
            elif len(self.market.best) == 2 and self.filled < self.options.quantity:
                self.arrival = self.arrival or sum(self.market.best.values()) / 2
                self.decide()

    def decide(self) -> None:
        # The tape has our own fills too, so this is our share of all that traded.
        due = int(self.market.volume * self.options.participation) // LOT * LOT
        behind = due - self.filled
        shares = min(behind, self.options.quantity - self.filled)
        if self.child is not None:
            is_late = behind - self.child.filled > MOST_BEHIND
            if is_late or self.child.price != self.market.best[self.near]:
                self.cancel()
        elif behind > MOST_BEHIND:
            self.send(shares, self.far, "ioc", "route")
        elif behind > 0:
            self.send(shares, self.near)

    def send(self, shares: int, at: str, *instructions: str) -> None:
        side, symbol, price = self.options.side, self.options.symbol, self.market.best[at]
        self.child = self.fix.submit(side, shares, symbol, price, *instructions, wait=False)
        self.is_crossing = at == self.far
        self.may_cancel = not self.is_crossing

    def cancel(self) -> None:
        """With latency this can lose its race, so the next child waits for this one's end."""
        if self.may_cancel:
            self.fix.cancel(self.child, wait=False)
            self.may_cancel = False

    def settle(self, child: Order) -> None:
        if child.status == "rejected":
            raise SystemExit(f"An order was rejected at {self.now:%T}: {child.text}")
        self.filled += child.filled
        self.crossed += child.filled if self.is_crossing else 0
        self.child = None

    def summary(self) -> str:
        options, market = self.options, self.market
        done = f"{self.filled:,} of {options.quantity:,} {options.symbol} by {self.now:%T}"
        if not self.filled:
            return f"Filled {done}"
        fills = [fill for order in self.fix.orders for fill in order.fills]
        price = sum(fill.quantity * fill.price for fill in fills) / self.filled

        def cost(benchmark: Decimal) -> str:
            basis_points = (price / benchmark - 1) * (10_000 if options.side == "buy" else -10_000)
            return f"{benchmark:.4f}, a cost of {basis_points:+.1f} bp"

        return (
            f"Filled {done}, in {len(self.fix.orders):,} orders\n"
            f"Participation    {self.filled / market.volume:.1%} of {market.volume:,} shares\n"
            f"Crossed          {self.crossed / self.filled:.0%} of the fills\n"
            f"Average price    {price:.4f}\n"
            f"Arrival price    {cost(self.arrival)}\n"
            f"Market VWAP      {cost(market.notional / market.volume)}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Trade a share of the consolidated volume.")
    parser.add_argument("--symbol", default="IBM")
    parser.add_argument("--side", choices=("buy", "sell"), default="buy")
    parser.add_argument("--quantity", type=int, default=100_000)
    parser.add_argument("--participation", type=float, default=0.1, help="0.1 is 10%% of volume")
    parser.add_argument("--until", type=time.fromisoformat, default="15:59", help="New York time")
    parser.add_argument("--fix", default="127.0.0.1:9878", metavar="HOST:PORT")
    options = parser.parse_args()
    if not 0 < options.participation < 1 or options.quantity < 1:
        parser.error("--participation is between 0 and 1, and --quantity at least 1")
    host, _, port = options.fix.rpartition(":")
    with FixClient("POV", host, int(port), lockstep=True) as fix:
        algo = Pov(fix, options)
        algo.run()
        print(algo.summary())


if __name__ == "__main__":
    main()

"""Read the consolidated quote, and sweep the best venues with intermarket sweep orders (ISOs).

With `openbell serve --config configs/market.toml` running: python router.py buy 500 IBM 251.00
"""

import argparse
from collections.abc import Iterator
from decimal import Decimal

from openbell.client import FixClient
from openbell.client.feed import Consolidated, SipClient

VENUES = ("XNYS", "XCIS", "ARCX")  # those that the session may name in ExDestination (100)


def sweep(
    market: Consolidated, side: str, shares: int, limit: Decimal
) -> Iterator[tuple[str, int, Decimal]]:
    """Each venue's ISO. Rule 611 lets one trade only if every better quote is taken whole."""
    sign = 1 if side == "buy" else -1
    quotes = [
        (quote.ask, quote.ask_size, mic) if side == "buy" else (quote.bid, quote.bid_size, mic)
        for mic, quote in market.quotes.items()
    ]
    ranked = [(sign * price, mic not in VENUES, -size, mic) for price, size, mic in quotes if price]
    for signed_price, out_of_reach, less_size, mic in sorted(ranked):
        if not shares or out_of_reach or signed_price > sign * limit:
            return
        taken = min(shares, -less_size)
        shares -= taken
        yield mic, taken, sign * signed_price


def address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    return host, int(port)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("side", choices=("buy", "sell"))
    parser.add_argument("shares", type=int)
    parser.add_argument("symbol")
    parser.add_argument("limit", type=Decimal)
    parser.add_argument("--fix", type=address, default="127.0.0.1:9878")
    parser.add_argument("--cqs", type=address, default="127.0.0.1:9886")
    given = parser.parse_args()
    side, symbol = given.side, given.symbol
    with FixClient("ROUTER1", *given.fix) as fix, SipClient(given.cqs) as sip:
        sip.wait_for()  # the quotes that the stream opens with
        if symbol not in sip.symbols:
            parser.error(f"the feed has only {', '.join(sip.symbols)}")
        orders = [
            (
                f"ISO to {mic}",
                fix.submit(side, shares, symbol, price, "ioc", "iso", venue=mic, wait=False),
            )
            for mic, shares, price in sweep(sip.symbols[symbol], side, given.shares, given.limit)
        ]
        fix.wait_for(lambda: all(order.done for _, order in orders))
        # The quote was stale, or a market out of reach is better. NYSE routes what is left.
        if rest := given.shares - sum(order.filled for _, order in orders):
            routed = fix.submit(side, rest, symbol, given.limit, "ioc", "route", venue=VENUES[0])
            fix.wait_for(lambda: routed.done)
            orders.append((f"Routable to {VENUES[0]}", routed))
    for name, order in orders:
        price = f" at {order.average_price}" if order.filled else ""
        why = f" ({order.text})" if order.filled < order.quantity else ""
        print(f"{name}: {order.filled} of {order.quantity}{price}{why}")


if __name__ == "__main__":
    main()

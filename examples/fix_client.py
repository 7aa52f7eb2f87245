"""Trade, rest an order, replace it, cancel it, and ask the venue why.

With the sandbox running: python examples/fix_client.py [HOST:PORT [URL]]
"""

import sys
from decimal import Decimal

from openbell.client import ControlClient, FixClient

host, _, port = (sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:9878").rpartition(":")
url = sys.argv[2] if len(sys.argv) > 2 else "http://127.0.0.1:8080"

with FixClient("EXAMPLE", host, int(port)) as fix, ControlClient(url) as control:
    bought = fix.buy(100, "IBM")
    fix.wait_for(lambda: bought.done)  # a routed order's fill comes a moment later
    print(f"Bought {bought.filled} IBM at {bought.average_price}")

    price = control.book("IBM").pbbo.bid - Decimal("1.00")
    resting = fix.buy(200, "IBM", price, "alo")
    fix.replace(resting, quantity=100)
    fix.cancel(resting)
    print(control.order(resting.order_id).explanation())

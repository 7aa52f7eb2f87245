"""Trade, rest an order, replace it, cancel it, and ask the venue why.

With the sandbox running: python examples/fix_client.py [HOST:PORT [URL]]
"""

import argparse
from decimal import Decimal

from openbell.client import ControlClient, FixClient

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("fix", nargs="?", default="127.0.0.1:9878", metavar="HOST:PORT")
parser.add_argument("url", nargs="?", default="http://127.0.0.1:8080", metavar="URL")
options = parser.parse_args()
host, _, port = options.fix.rpartition(":")
if not port.isdecimal():
    parser.error(f"{options.fix} is not HOST:PORT")

with FixClient("EXAMPLE", host, int(port)) as fix, ControlClient(options.url) as control:
    bought = fix.buy(100, "IBM")
    fix.wait_for(lambda: bought.done)  # a routed order's fill comes a moment later
    print(f"Bought {bought.filled} IBM at {bought.average_price}")

    price = control.book("IBM").pbbo.bid - Decimal("1.00")
    resting = fix.buy(200, "IBM", price, "alo")
    fix.replace(resting, quantity=100)
    fix.cancel(resting)
    print(control.order(resting.order_id).explanation())

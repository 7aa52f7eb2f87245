"""Stage an exact market by API, and watch an ALO follow the away offer.

With `openbell serve --config configs/ci.toml` running: python examples/stage_a_market.py [URL]
"""

import argparse
from urllib.parse import urlsplit

from openbell.client import ControlClient, FixClient

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("url", nargs="?", default="http://127.0.0.1:8080", metavar="URL")

with ControlClient(parser.parse_args().url) as control:
    control.reset()
    control.quote("IBM", "10.00", "10.05")
    control.buy(300, "IBM", "10.01")  # another participant's bid

    with FixClient("BROKER1", urlsplit(control.url).hostname, control.venue().ports["fix"]) as fix:
        order = fix.buy(100, "IBM", "10.07", "alo")  # through the away offer, so it is repriced
        control.advance(ms=250)
        control.quote("IBM", "10.00", "10.10")
        print(control.order(order.order_id).explanation())

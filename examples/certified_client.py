"""A client that passes every shipped certification plan, in both dialects.

    openbell certify --plan all -- python examples/certified_client.py

It reads one prompt a line from standard input, and calls the method that the prompt's `do` names.
To certify your own client, keep this loop and make the methods drive that client instead.
"""

import json
import os
import sys
from decimal import Decimal

from openbell.client import FixClient

TICK = Decimal("0.01")
TERMS = ("display", "min_size", "stop", "auction_price", "peg_offset", "sessions")


class Client:
    heartbeat_s = int(os.environ.get("HEARTBEAT_S", "5"))

    def __init__(self):
        self.fix = None
        self.tags = {}
        self.orders = []  # of this step
        self.named = {}

    def run(self):
        for line in sys.stdin:
            prompt = json.loads(line)
            getattr(self, prompt["do"])(prompt)

    def begin(self, prompt):
        self.orders, self.named = [], {}

    def logon(self, prompt):
        if self.fix is None:
            self.fix = FixClient(
                prompt["sender"],
                prompt["host"],
                prompt["port"],
                target=prompt["target"],
                version=prompt["fix_version"],
                dialect=prompt["dialect"],
                mpid=prompt["mpid"],
                heartbeat_s=self.heartbeat_s,
                timeout_s=60,
            )
            if (prompt["dialect"], prompt["role"]) == ("pillar", "floor_broker"):
                self.tags = {116: "DESK", 9448: "1234", 9451: "PARENT"}
        else:
            self.fix.disconnect()  # the prompt may have overtaken the end of the old connection
        self.fix.connect()  # a later Logon goes on with the numbers, and asks for what it missed

    def wait(self, prompt):
        """The session answers heartbeats and recovers gaps by itself."""

    def order(self, prompt):
        terms = {name: prompt[name] for name in TERMS if name in prompt}
        self.send(prompt, prompt["side"], prompt["quantity"], *prompt["instructions"], **terms)

    def cancel(self, prompt):
        self.fix.cancel(self.named[prompt["order"]], wait=False)

    def replace(self, prompt):
        order = self.named[prompt["order"]]
        self.fix.replace(order, quantity=prompt["quantity"], price=prompt["price"], wait=False)

    def cancel_all(self, prompt):
        for order in self.orders:
            if not order.done:
                self.fix.cancel(order, wait=False)

    def flatten(self, prompt):
        self.send(prompt, "sell", self.position())

    def sale(self, prompt):
        marks = ["short"] if prompt["quantity"] > self.position() else []
        self.send(prompt, "sell", prompt["quantity"], *marks)

    def post(self, prompt):
        """An ALO Order that crosses an offer takes it, and one that locks it is cancelled."""
        offers = [Decimal(prompt[name]) for name in ("offer", "away_offer") if prompt[name]]
        price = min(Decimal(prompt["price"]), *(offer - TICK for offer in offers), Decimal("Inf"))
        self.send(prompt | {"price": price}, "buy", prompt["quantity"], "alo")

    def take(self, prompt):
        """The ISO mark is the sender's word that it has swept every better protected quote."""
        self.send(
            prompt, "buy", prompt["quantity"], "ioc", "iso" if prompt["swept"] else "no_route"
        )

    def logout(self, prompt):
        self.fix.close()

    def done(self, prompt):
        if self.fix is not None:
            self.fix.close()

    def position(self):
        """`filled` leaves out busted trades, and has corrected ones as they now stand."""
        return sum(each.filled if each.side == "buy" else -each.filled for each in self.orders)

    def send(self, prompt, side, quantity, *marks, **terms):
        symbol, price = prompt["symbol"], prompt["price"]
        options = {"tags": self.tags, "wait": False, **terms}
        self.orders.append(self.fix.submit(side, quantity, symbol, price, *marks, **options))
        self.named[prompt["order"]] = self.orders[-1]


if __name__ == "__main__":
    Client().run()

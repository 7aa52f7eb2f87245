"""Plays the matcher's commands on the engine. No other file here touches the engine."""

from exchange.events import Cancelled, Filled, Rejected, Restated, Routed
from openbell.model import terms as t
from openbell.model.values import replace
from tests.reference.matcher.commands import HERE, Cancel, Enter, OpenOrder, Outcome, Quote, Replace
from tests.rules.market import FLOOR_2015, Market, Trader

INSTRUCTIONS = {
    "limit": (),
    "ioc": (t.IOC,),
    "routable ioc": (t.IOC, t.ROUTE),
    "hidden": (t.HIDDEN,),
    "mpl": (t.MPL,),
    "mpl-ioc": (t.MPL, t.IOC),
    "mpl-alo": (t.MPL, t.ALO),
    "non-routable": (t.NO_ROUTE,),
    "alo": (t.ALO,),
    "hidden alo": (t.ALO, t.HIDDEN),
    "day iso": (t.ISO,),
    "ioc iso": (t.ISO, t.IOC),
    "day iso alo": (t.ISO, t.ALO),
    "primary peg": (t.PRIMARY_PEG,),
    "hidden peg": (t.PRIMARY_PEG, t.HIDDEN),
    "d limit": (t.D_LIMIT,),
    "d midpoint": (t.D_MIDPOINT,),
    "market peg": (t.MARKET_PEG,),
}
INSTRUCTIONS_2015 = INSTRUCTIONS | {"ioc": (t.IOC, t.NO_ROUTE), "routable ioc": (t.IOC,)}
STP = {"": (), "N": (t.STPN,), "O": (t.STPO,), "D": (t.STPD,), "C": (t.STPC,)}
MARKS = {"": (), "remove": (t.NON_DISPLAY_REMOVE,), "cancel": (t.CANCEL_IF_REPRICED,)}


class Adapter:
    def __init__(self, rulebook):
        m = self.market = Market(rulebook)
        self.instructions = INSTRUCTIONS_2015 if rulebook == FLOOR_2015 else INSTRUCTIONS
        self.traders = {
            "member1": m.a,
            "member2": m.b,
            "broker1": m.floor,
            "broker2": m.floor2,
            "dmm": m.dmm,
        }
        self.orders = {}
        self.open = []

    def apply(self, command):
        first = len(self.market.events)
        self._play(command)
        outcome = Outcome()
        names = {order.id: name for name, order in self.orders.items()}
        for event in self.market.events[first:]:
            if isinstance(event, Filled):
                where = names[event.order_id], self._cents(event.price), event.market or HERE
                outcome.fills[where] += event.quantity
            elif isinstance(event, Routed):
                where = names[event.order_id], self._cents(event.price), event.market
                outcome.routes[where] += event.quantity
            elif isinstance(event, Cancelled):
                outcome.cancelled[names[event.order_id]] += event.quantity
            elif isinstance(event, Restated):
                outcome.cancelled[names[event.order_id]] += event.prevented
            elif isinstance(event, Rejected):
                outcome.rejected[names[event.order_id]] += 1
        for name in self.open:
            if view := self.orders[name].view:
                prices = self._cents(view.working_price), self._cents(view.display_price)
                outcome.open_orders[name] = OpenOrder(view.leaves, view.displayed, *prices)
        self.open = list(outcome.open_orders)
        return outcome

    def _play(self, command):
        match command:
            case Enter(name, trader, side, shares, limit):
                instructions = self.instructions[command.kind] + STP[command.stp]
                instructions += MARKS[command.mark]
                owner = replace(self.traders[trader].owner, client_id=command.client)
                enter = getattr(Trader(self.market, owner), side)
                self.orders[name] = enter(
                    shares,
                    dollars(limit),
                    *instructions,
                    display=command.display,
                    min_size=command.minimum,
                )
                self.open.append(name)
            case Cancel(name) if name in self.open:
                self.orders[name].cancel()
            case Replace(name, shares, limit) if name in self.open:
                self.orders[name].replace(shares, dollars(limit))
            case Quote(market, bid, offer):
                self.market.away(dollars(bid), dollars(offer), command.size, market, command.firm)

    def _cents(self, price):
        return round(float(self.market.text(price)) * 100, 2) if price else None


def dollars(cents):
    return cents and f"{cents / 100:.2f}"

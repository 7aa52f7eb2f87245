"""Faults on orders and trades. Each acts through ordinary inputs, which the journal records.

So a run with faults can be played again by a sequencer that knows nothing of them.
"""

from typing import Final

from exchange.book.signed import unsigned
from exchange.commands import Refused
from exchange.events import Accepted, Rejected, Traded
from openbell.faults import kinds
from openbell.faults.registry import Faults
from openbell.model.codes import SYSTEM_DOWN
from openbell.model.prices import tick
from openbell.model.reasons import reason, stated
from openbell.model.terms import BUY, IOC, ISO, Owner, Terms
from openbell.venue.blotter import too_late
from openbell.venue.corrections import obstacle
from openbell.venue.entries import Outcome
from openbell.venue.inputs import BustOrCorrect, CancelOrder
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import AnyRequest, Change
from openbell.venue.screening import screen_change
from openbell.venue.sequencer import Sequencer

CONTRA_SESSION: Final = "@fault"
_CONTRA: Final = Owner("FALT")
_MOST_CONTRA_ORDERS: Final = 50  # on parity, one contra order may go to other participants
_REJECTED: Final = reason("fault.rejected", "", "rejected by the exchange (forced fault)")
_CANCELLED: Final = "cancelled by the exchange (forced fault)"


class OrderFaults:
    def __init__(self, faults: Faults, sequencer: Sequencer) -> None:
        self.armed = False
        self._faults, self._sequencer = faults, sequencer
        self._log, self._reviewed = sequencer.log, 0
        faults.listeners.append(self._arm)

    def submit(self, request: AnyRequest) -> int:
        """Stands in for the sequencer's own, while `armed`."""
        self.review()
        if isinstance(request, OrderRecord):
            self._refuse(kinds.REJECT_ORDER, request)
        elif isinstance(request, Change):
            self._before_change(request)
        count = self._sequencer.submit(request)
        self.review()
        return count

    def review(self) -> None:
        """Strike at the acks and trades that have come since the last look."""
        log = self._sequencer.log
        if log is not self._log:
            self._log, self._reviewed = log, 0
        while self._reviewed < len(log):
            entry = log[self._reviewed]
            self._reviewed += 1
            if type(entry) is Outcome:
                for event in entry.events:
                    if type(event) is Accepted:
                        self._after_ack(event.order_id)
                    elif type(event) is Traded and not event.auction:
                        self._after_trade(entry.symbol, event)
        self._reviewed -= bool(log) and type(log[-1]) is not Outcome  # an At may be replaced
        self.armed = self._faults.pending(*kinds.ORDER_KINDS)

    def fill(self, order: OrderRecord, quantity: int = 0) -> str:
        """Send contra orders until so many more shares have filled. Says why, if none did.

        They are IOC ISOs and obey the rulebook, so the orders that rank ahead fill first.
        """
        if order.status != "open":
            raise Refused(too_late(order))
        sequencer, before = self._sequencer, order.cum_qty
        goal = before + min(quantity or order.leaves_qty, order.leaves_qty)
        why = "the order is not on the book, so nothing can trade with it"
        for _ in range(_MOST_CONTRA_ORDERS):
            terms = self._contra_terms(order, goal - order.cum_qty)
            if terms is None:
                break
            name = f"fault-{sequencer.ids.order + 1}"
            contra = OrderRecord(CONTRA_SESSION, name, order.symbol, _CONTRA, terms)
            contra.venue = order.held_at()
            sequencer.submit(contra)
            last = contra.history[-1]
            ended = "was rejected" if type(last) is Rejected else "did not reach it"
            why = f"a contra order {ended}" + (f": {last.reason.text}" if last.reason.text else "")
            if contra.cum_qty < terms.quantity or order.cum_qty >= goal:
                break
        return "" if order.cum_qty > before else why

    def reset(self) -> None:
        self._faults.reset()

    def _arm(self) -> None:
        if not self.armed:
            self._log, self._reviewed = self._sequencer.log, max(0, len(self._sequencer.log) - 1)
            if self._log and type(self._log[-1]) is Outcome:
                self._reviewed += 1
        self.armed = self._faults.pending(*kinds.ORDER_KINDS)

    def _refuse(self, kind: str, request: OrderRecord | Change) -> bool:
        if request.refusal is not None:
            return True
        fault = self._faults.strike(kind, request.session, request.symbol)
        if fault is not None:
            code = fault.code or SYSTEM_DOWN
            request.refusal = stated(fault.text, code) if fault.text else _REJECTED.given(code=code)
        return fault is not None

    def _before_change(self, request: Change) -> None:
        blotter = self._sequencer.blotter
        order = blotter.target_of(request)
        if order is None or screen_change(blotter, request, order) is not None:
            return
        if self._refuse(kinds.REJECT_CANCEL, request) or not self._can_be_hit(order):
            return
        fault = self._faults.strike(kinds.FILL_BEFORE_CANCEL, request.session, order.symbol)
        if fault is not None:
            self.fill(order, fault.quantity)

    def _can_be_hit(self, order: OrderRecord) -> bool:
        """It is asked of every cancel, so it must not look for the order's place in its queue."""
        parts = order.slices() if order.status == "open" else []
        if not parts or not unsigned(parts[0].price):
            return False
        return self._sequencer.listings.of(order).engine.market().state == "open"

    def _contra_terms(self, order: OrderRecord, wanted: int) -> Terms | None:
        engine = self._sequencer.listings.of(order).engine
        view = engine.order(order.id) if self._can_be_hit(order) else None
        if view is None or view.place is None:
            return None
        place, side, price = view.place, order.reported_terms.side, view.working_price
        ahead = place.shares_at_better_prices + place.shares_in_better_categories
        ahead += 0 if place.setter else place.shares_ahead
        mpv = tick(price, engine.book.mpv)
        limit = price - price % mpv if side == BUY else price + -price % mpv  # for a midpoint
        return Terms(-side, ahead + wanted, limit, IOC | ISO)

    def _after_ack(self, order_id: int) -> None:
        order = self._sequencer.blotter.open.get(order_id)
        if order is not None:
            fault = self._faults.strike(kinds.CANCEL_ORDER, order.session, order.symbol)
            if fault is not None:
                self._sequencer.accept(CancelOrder(order_id, fault.text or _CANCELLED))

    def _after_trade(self, symbol: str, trade: Traded) -> None:
        sequencer = self._sequencer
        faults = [f for f in self._faults.of(kinds.BUST_TRADE, kinds.CORRECT_TRADE) if not f.spent]
        if not faults or obstacle(sequencer.blotter, trade.trade_id):
            return
        orders = [
            sequencer.blotter.order(each) for each in (trade.buy_order_id, trade.sell_order_id)
        ]
        sessions = tuple(order.session for order in orders if order is not None)
        fault = self._faults.strike_among(faults, sessions, symbol)
        if fault is None:
            return
        quantity = price = 0
        if fault.kind == kinds.CORRECT_TRADE:
            quantity = min(fault.quantity or trade.quantity, trade.quantity)
            price = fault.price or trade.price
        sequencer.accept(BustOrCorrect(trade.trade_id, fault.text, quantity, price))

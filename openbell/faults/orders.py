"""Faults on orders and trades. Each acts through ordinary inputs, which the journal records.

So a run with faults can be played again by a sequencer that knows nothing of them.
"""

from typing import Final

from exchange.commands import Refused
from exchange.events import Accepted, Traded
from openbell.faults import kinds
from openbell.faults.fills import CONTRA, CONTRA_SESSION, can_be_hit, plan_fill
from openbell.faults.registry import Faults
from openbell.model.codes import SYSTEM_DOWN
from openbell.model.reasons import reason, stated
from openbell.venue.corrections import obstacle
from openbell.venue.entries import Outcome
from openbell.venue.inputs import BustOrCorrect, CancelOrder
from openbell.venue.order_record import OrderRecord
from openbell.venue.requests import AnyRequest, Change
from openbell.venue.screening import screen_change
from openbell.venue.sequencer import Sequencer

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
        """Send the contra order that fills so many more shares. Says why, if none can.

        It obeys the rulebook, so the orders that rank ahead fill first.
        """
        sequencer, before = self._sequencer, order.cum_qty
        try:
            terms, _ = plan_fill(sequencer.listings.of(order).engine, order, quantity)
        except Refused as refusal:
            return str(refusal)
        name = f"fault-{sequencer.ids.order + 1}"
        contra = OrderRecord(CONTRA_SESSION, name, order.symbol, CONTRA, terms)
        contra.venue = order.held_at()
        sequencer.submit(contra)
        if order.cum_qty > before:
            return ""
        return f"the contra order did not trade: {contra.history[-1].reason.text}"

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
        engine = self._sequencer.listings.of(order).engine
        if self._refuse(kinds.REJECT_CANCEL, request) or not can_be_hit(engine, order):
            return
        fault = self._faults.strike(kinds.FILL_BEFORE_CANCEL, request.session, order.symbol)
        if fault is not None:
            self.fill(order, fault.quantity)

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

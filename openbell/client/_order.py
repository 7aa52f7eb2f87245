"""An order as its own reports tell it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from openbell.client._message import Message
from openbell.client._terms import price_text

STATUSES = {"2": "filled", "3": "expired", "4": "cancelled", "8": "rejected"}


class Fill(NamedTuple):
    """Compares equal to `(quantity, price)`. The rest is in the order's `reports`."""

    quantity: int
    price: Decimal


class Order:
    """Kept up to date by the client that sent it. `sync()` brings in all that is owed.

    `status` is pending (no report yet), open, filled, cancelled, expired or rejected.
    `refusal` is why the latest cancel or replace was refused, or empty.
    """

    def __init__(self, cl_ord_id: str, terms: Mapping[str, Any], pillar: bool) -> None:
        self.cl_ord_id = cl_ord_id  # the latest that the venue accepted
        self.order_id: int | None = None
        self.status = "pending"
        self.leaves = 0
        self.text = ""
        self.refusal = ""
        self.reports: list[Message] = []
        self._terms = dict(terms)
        self._asked: dict[str, Mapping[str, Any] | None] = {}  # unanswered; None for a cancel
        self._fills: dict[str, Fill] = {}
        # On Pillar, C is a self-trade that was prevented.
        self._statuses = STATUSES if pillar else STATUSES | {"C": "expired"}

    @property
    def symbol(self) -> str:
        return str(self._terms["symbol"])

    @property
    def side(self) -> str:
        return str(self._terms["side"])

    @property
    def quantity(self) -> int:
        return int(self._terms["quantity"])

    @property
    def price(self) -> Decimal | None:
        """Its limit, as last accepted."""
        text = price_text(self._terms.get("price"))
        return None if text is None else Decimal(text)

    @property
    def fills(self) -> list[Fill]:
        """Less those that were busted, and as corrected."""
        return list(self._fills.values())

    @property
    def filled(self) -> int:
        return sum(fill.quantity for fill in self.fills)

    @property
    def average_price(self) -> Decimal | None:
        filled = self.filled
        return (
            sum((f.quantity * f.price for f in self.fills), Decimal()) / filled if filled else None
        )

    @property
    def done(self) -> bool:
        return self.status not in ("pending", "open")

    def __repr__(self) -> str:
        price = price_text(self._terms.get("price")) or "market"
        text = f" {self.text!r}" if self.text else ""
        return (
            f"<Order {self.cl_ord_id} {self.side} {self._terms['quantity']} {self.symbol} at "
            f"{price}: {self.status}, filled {self.filled}, leaves {self.leaves}{text}>"
        )

    def _latest(self) -> tuple[str, Mapping[str, Any]]:
        """FIX chains a request to the last replace sent, even if that has no answer yet."""
        for cl_ord_id, terms in reversed(self._asked.items()):
            if terms is not None:
                return cl_ord_id, terms
        return self.cl_ord_id, self._terms

    def _take(self, report: Message, cl_ord_id: str) -> None:
        """`cl_ord_id` is the request's, which a Reject does not carry."""
        self.reports.append(report)
        if report.type != "8":
            self._asked.pop(cl_ord_id, None)
            why = report.get(58) or f"refused with 35={report.type}"
            if self.status == "pending" and report.type != "9":
                self.status, self.text = "rejected", why
            else:
                self.refusal = why
            return
        exec_type = report[150]
        if exec_type == "8" and report[39] != "8":
            # A duplicate ClOrdID: the rest of the report is about the order that had it first.
            if self.status == "pending":
                self.status, self.text = "rejected", report.get(58, "")
            return
        if exec_type in "45" and cl_ord_id in self._asked:
            self.cl_ord_id = cl_ord_id
            self._terms = dict(self._asked.pop(cl_ord_id) or self._terms)
        if report.get(37, "").isdecimal():
            self.order_id = int(report[37])
        self._count_fill(report)
        if 151 in report:
            self.leaves = int(Decimal(report[151]))
        if exec_type == "D" and 38 in report:
            self._terms |= {"quantity": int(Decimal(report[38])), "price": report.get(44)}
        status = self._statuses.get(report[39], "open")
        if status == "open" and report.get(151) == "0" and exec_type not in "06EM":
            status = self.status if self.done else "cancelled"
        self.status = status
        self.text = report.get(58, self.text)

    def _count_fill(self, report: Message) -> None:
        exec_type, transaction = report[150], report.get(20, "0")
        if transaction in "12" or exec_type in "GH":
            self._fills.pop(report.get(19, ""), None)
        if transaction == "2" or (transaction == "0" and exec_type in "12FG"):
            self._fills[report[17]] = Fill(int(Decimal(report[32])), Decimal(report[31]))

"""Orders that are on the feed before the open, while they still wait off the engine's book."""

from collections.abc import Callable

from exchange.events import Displayed

# Given a symbol and order IDs, or None for all: what those orders should now show, by order ID.
PreOpenSource = Callable[[str, list[int] | None], dict[int, Displayed]]


class PreOpenOrders:
    """They count in no depth or quote. They are not saved: a restart asks the engine again."""

    def __init__(self) -> None:
        self.by_order_id: dict[int, Displayed] = {}  # in time priority
        self._order_ids: dict[int, int] = {}  # by feed ID

    def put(self, order_id: int, shown: Displayed | None) -> None:
        """An order keeps its place as long as it keeps its feed ID and its price."""
        old = self.by_order_id.get(order_id)
        if old is not None and (
            shown is None or shown.feed_id != old.feed_id or shown.price != old.price
        ):
            del self.by_order_id[order_id], self._order_ids[old.feed_id]
        if shown is not None:
            self.by_order_id[order_id] = shown
            self._order_ids[shown.feed_id] = order_id

    def take(self, feed_id: int) -> Displayed | None:
        """What the feed has shown of a slice that the engine now displays."""
        order_id = self._order_ids.pop(feed_id, 0)
        return self.by_order_id.pop(order_id) if order_id else None

    def execute(self, order_id: int, most: int) -> tuple[int, int]:
        """The feed ID, and how many of its shown shares an auction's execution takes."""
        old = self.by_order_id.get(order_id)
        if old is None:
            return 0, 0
        shares = min(most, old.quantity)
        left = Displayed(old.feed_id, old.side, old.price, old.quantity - shares)
        self.put(order_id, left if left.quantity else None)
        return old.feed_id, shares

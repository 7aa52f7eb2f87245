"""The counters that a venue's engines share."""


class Ids:
    """The last ID given out of each kind. Orders, displayed slices and routes share one series."""

    __slots__ = ("order", "trade")

    def __init__(self, order: int = 0, trade: int = 0) -> None:
        self.order = order
        self.trade = trade

    def next_order(self) -> int:
        self.order += 1
        return self.order

    def next_trade(self) -> int:
        self.trade += 1
        return self.trade

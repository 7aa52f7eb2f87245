"""The counters that a venue's engines share."""


class Ids:
    """The last ID given out of each kind. Orders, displayed slices and routes share one series."""

    __slots__ = ("auction_shares_id", "order", "trade")

    def __init__(self, order: int = 0, trade: int = 0) -> None:
        self.order = order
        self.trade = trade
        self.auction_shares_id = False  # set only to replay an older journal's auctions

    def next_order(self) -> int:
        self.order += 1
        return self.order

    def next_trade(self) -> int:
        self.trade += 1
        return self.trade

    def next_in_auction(self, cross_id: int) -> tuple[int, int]:
        """The `trade_id` and `cross_id` of one execution of an auction."""
        return (cross_id, 0) if self.auction_shares_id else (self.next_trade(), cross_id)

"""The feed's state as plain data, whole or as what a batch changed."""

from marketdata.feed.book import DisplayedOrder, SymbolState


class SavedSymbol:
    """Only a snapshot has `orders`: their changes follow from the events."""

    def __init__(
        self, symbol: str, state: SymbolState | int, orders: list[DisplayedOrder] | None = None
    ) -> None:
        self.symbol = symbol
        self.state = state  # only its `seq`, if the rest is unchanged
        self.orders = orders


class SavedFeed:
    """Each channel's next sequence number, and the symbols."""

    def __init__(
        self, integrated_seq: int, bbo_seq: int, summary_seq: int, symbols: list[SavedSymbol]
    ) -> None:
        self.integrated_seq = integrated_seq
        self.bbo_seq = bbo_seq
        self.summary_seq = summary_seq
        self.symbols = symbols

"""Finished orders and trades of today and of the last day that had any, kept on disk."""

from pathlib import Path

from openbell.venue.entries import SavedShelf, Trade
from openbell.venue.names import Names
from openbell.venue.order_record import OrderRecord
from openbell.venue.shelf import Shelf


class Archive:
    __slots__ = ("_folder", "_shelves", "today")

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self.today = self._shelf(1)
        self._shelves = [self.today]  # oldest first

    def new_day(self) -> None:
        busy = self.today.length > 0 or bool(self.today.orders) or bool(self.today.trades)
        self._start_shelf([self.today] if busy else self._shelves[:-1])

    def reset(self) -> None:
        self._start_shelf([])

    def owner(self, feed_id: int) -> int:
        return max([shelf.owner(feed_id) for shelf in self._shelves])

    def order(self, order_id: int) -> OrderRecord | None:
        for shelf in self._shelves:
            order = shelf.order(order_id)
            if order is not None:
                return order
        return None

    def search(
        self,
        found: list[OrderRecord],
        symbol: str,
        session: str,
        status: str,
        before: int,
        limit: int,
    ) -> None:
        for shelf in reversed(self._shelves):
            shelf.search(found, symbol, session, status, before, limit)

    def trades(self, symbol: str, after: int, limit: int) -> list[Trade]:
        """Oldest first. Goes past `limit` only to keep together matches that share an ID."""
        found: list[Trade] = []
        for shelf in self._shelves:
            found += shelf.trades_after(symbol, after, limit)
        end = limit
        while end < len(found) and found[end].trade_id == found[end - 1].trade_id:
            end += 1
        return found[:end]

    def latest_trades(self, symbol: str, limit: int) -> list[Trade]:
        found: list[Trade] = []
        for shelf in self._shelves:
            found += shelf.trades_last(symbol, limit)
        return found[-limit:]

    def snapshot(self, fsync: bool) -> list[SavedShelf]:
        for shelf in self._shelves:
            shelf.spill()
            if fsync:
                shelf.sync()
        return [SavedShelf(shelf.number, shelf.length) for shelf in self._shelves]

    def restore(self, saved: list[SavedShelf], names: Names) -> None:
        self._shelves = [self._shelf(each.number) for each in saved]
        self.today = self._shelves[-1]
        for shelf, each in zip(self._shelves, saved, strict=True):
            shelf.load(each.length, names if shelf is self.today else None)

    def sweep(self) -> None:
        """Remove the files of earlier days, once no snapshot that a restart needs names them."""
        if self._folder is not None:
            kept = [shelf.path for shelf in self._shelves]
            for path in self._folder.glob("orders-*.bin"):
                if path not in kept:
                    path.unlink()

    def close(self) -> None:
        for shelf in self._shelves:
            shelf.close()

    def _start_shelf(self, kept: list[Shelf]) -> None:
        for shelf in self._shelves:
            if shelf not in kept:
                shelf.close()
        self.today = self._shelf(self.today.number + 1)
        self._shelves = [*kept, self.today]

    def _shelf(self, number: int) -> Shelf:
        folder = self._folder
        return Shelf(number, None if folder is None else folder / f"orders-{number:06d}.bin")

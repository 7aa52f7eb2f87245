"""All the background participants, as the venue sees them."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Final

from exchange.commands import Security, StartDay
from exchange.views import MarketView
from marketdata.away.timers import (
    AUCTION_WINDOW_NS,
    BEFORE_CLOSE,
    BEFORE_OPEN,
    CORE_HOURS,
    NEVER,
    Pulse,
    Timetable,
)
from marketdata.draws import draw, key_of
from marketdata.participants.intents import Intent
from marketdata.participants.saving import SavedCrowd, SavedPost
from marketdata.participants.settings import CrowdSettings
from marketdata.participants.traders import Post
from openbell.model.durations import SECOND

REACTION_NS: Final = 500_000  # from a move of an away quote to the participants' answer
_REVIEWS_PER_S: Final = 1.0  # besides those: this is when filled orders are put back

_Turn = Callable[[MarketView, int], None]


class Crowd:
    """Call `due` whenever the clock reaches `wake_ns`, which is 0 when nothing is to come.

    `leaves_of` gives the open shares of the order that was placed with a ClOrdID, or 0.
    """

    def __init__(
        self,
        settings: CrowdSettings,
        seed: int,
        market_of: Callable[[str], MarketView],
        leaves_of: Callable[[str], int],
    ) -> None:
        self._settings, self._seed = settings, seed
        self._market_of, self._leaves_of = market_of, leaves_of
        self._rests = settings.market_maker or settings.depth_orders > 0
        self.reset()

    def reset(self) -> None:
        """Forget everything, the symbols and the day included. Take a new snapshot afterwards."""
        self.wake_ns = 0
        self._posts: dict[str, Post] = {}
        self._timetable: Timetable[tuple[Post, _Turn, int]] = Timetable()
        self._reviews: deque[tuple[int, str]] = deque()  # in time order
        self._reviewing: set[str] = set()
        self._changed: dict[str, Post] = {}
        self._dirty = False

    def add_symbol(self, security: Security, now_ns: int) -> None:
        settings = self._settings
        if settings.symbols is not None and security.symbol not in settings.symbols:
            return
        post = Post(security, settings, self._leaves_of)
        auction_rate = settings.auction_orders * SECOND / AUCTION_WINDOW_NS * security.listed
        depth_rate = settings.depth_orders_per_s if settings.depth_orders else 0
        for name, turn, per_s, hours in (
            ("review", post.review, _REVIEWS_PER_S * self._rests, CORE_HOURS),
            ("depth", post.add_depth, depth_rate, CORE_HOURS),
            ("take", post.take, settings.takes_per_s, CORE_HOURS),
            ("open", post.join_open, auction_rate, BEFORE_OPEN),
            ("close", post.join_close, auction_rate, BEFORE_CLOSE),
        ):
            if per_s:
                key = key_of(self._seed, "background", security.symbol, name)
                self._timetable.add(Pulse((post, turn, ~key), key, per_s, hours), now_ns)
                self._posts[security.symbol] = post
        self._review_at(security.symbol, now_ns)
        self._touch()

    def start_day(self, day: StartDay, now_ns: int) -> None:
        self._timetable.start_day(day, now_ns)
        self._touch()

    def notice(self, symbol: str, now_ns: int) -> None:
        """An away quote in this symbol has changed."""
        self._review_at(symbol, now_ns + REACTION_NS)

    def look_ahead(self, now_ns: int, to_ns: int) -> None:
        """The clock is about to move. Only the end of a very long move is played."""
        if landing := self._timetable.landing(now_ns, to_ns):
            self.skip_to(landing)

    def skip_to(self, time_ns: int) -> None:
        self._timetable.skip_to(time_ns)
        self._touch()

    def due(self, now_ns: int) -> list[Intent]:
        """The next participant's orders and cancels. Send them all before asking again."""
        if not 0 < self.wake_ns <= now_ns:
            return []
        if self._reviews and self._reviews[0][0] == self.wake_ns:
            post = self._posts[self._reviews.popleft()[1]]
            self._reviewing.discard(post.symbol)
            self._timetable.reach(self.wake_ns - 1)
            turns: list[tuple[tuple[Post, _Turn, int], int]] = [((post, post.review, 0), 0)]
        else:
            turns = self._timetable.take(self.wake_ns)
        intents: list[Intent] = []
        for (post, turn, key), beat in turns:
            turn(self._market_of(post.symbol), draw(key, beat))
            if post.intents:
                intents += post.intents
                post.intents.clear()
                self._changed[post.symbol] = post
        self._touch()
        return intents

    def snapshot(self) -> SavedCrowd:
        """The whole state. The next `changes` counts from here."""
        return self._save(self._posts.values())

    def changes(self) -> SavedCrowd | None:
        return self._save(self._changed.values()) if self._dirty else None

    def restore(self, values: Iterable[SavedCrowd]) -> None:
        """Take a snapshot and the changes after it, once the symbols have been added."""
        posts: dict[str, SavedPost] = {}
        saved = None
        for saved in values:
            posts.update((post.symbol, post) for post in saved.posts)
        if saved is None:
            return
        for symbol in posts.keys() & self._posts.keys():
            self._posts[symbol].restore(posts[symbol])
        self._timetable.restore(saved.timetable)
        self._reviews = deque(review for review in saved.reviews if review[1] in self._posts)
        self._reviewing = {symbol for _, symbol in self._reviews}
        self._touch()

    def _save(self, posts: Iterable[Post]) -> SavedCrowd:
        saved = SavedCrowd(self._timetable.save(), list(self._reviews), [p.save() for p in posts])
        self._changed, self._dirty = {}, False
        return saved

    def _review_at(self, symbol: str, time_ns: int) -> None:
        if self._rests and symbol in self._posts and symbol not in self._reviewing:
            self._reviewing.add(symbol)
            latest = self._reviews[-1][0] if self._reviews else 0
            self._reviews.append((max(time_ns, latest), symbol))
            self._touch()

    def _touch(self) -> None:
        self._dirty = bool(self._posts)
        wake = min(self._timetable.next_ns, self._reviews[0][0] if self._reviews else NEVER)
        self.wake_ns = 0 if wake == NEVER else wake

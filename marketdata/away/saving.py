"""The away markets' state as plain data."""

from msgspec import Struct

from exchange.commands import AwayQuote, CorporateAction, LastSale


class Record(Struct, frozen=True, gc=False):
    pass


class Standing(Record, frozen=True):
    symbol: str
    quote: AwayQuote
    firm: bool = True


class Route(Record, frozen=True, order=True):
    """A routed order on its way. `side` is the order's own."""

    due_ns: int
    route_id: int
    symbol: str
    market: str
    side: int
    quantity: int
    price: int


class Anchor(Record, frozen=True):
    """A symbol's random price passes through `price` at `time_ns`."""

    price: int
    time_ns: int
    actions: tuple[CorporateAction, ...] = ()  # to apply when the next day starts


class SavedTimers(Record, frozen=True):
    through_ns: int
    day: tuple[int, int] | None


class SavedRandomQuotes(Record, frozen=True):
    timers: SavedTimers
    stale: list[str]
    anchors: dict[str, Anchor]


class SavedReplay(Record, frozen=True):
    row: int
    catch_up_ns: int
    shift_ns: int
    checksum: int


class SavedRealSymbol(Record, frozen=True):
    symbol: str
    placed: int
    taken: list[tuple[int, int]]  # a real order's key, and the shares that users took
    review_ns: int
    user_shares: int
    warned: bool


class SavedRealDay(Record, frozen=True):
    quotes: SavedReplay
    row: int  # of the events
    checksum: int
    symbols: list[SavedRealSymbol]
    reviews: list[str]


class Stress(Record, frozen=True):
    """`size` is a move of the price, as a return, or a factor."""

    kind: str
    start_ns: int
    end_ns: int
    size: float


class SavedLiveSymbol(Record, frozen=True):
    symbol: str
    day: int
    day_price: int
    value: float
    count: int
    sign: int
    trend: float
    order_ns: int
    done_ns: int
    bid: int
    ask: int
    placed: int
    review_ns: int = 0
    book: float = 0.0
    medium: float = 0.0
    slow: float = 0.0
    follow_ns: tuple[int, ...] | None = None
    stresses: tuple[Stress, ...] | None = None
    actions: tuple[CorporateAction, ...] | None = None


class SavedLive(Record, frozen=True):
    days: int
    open_ns: int
    close_ns: int
    symbols: list[SavedLiveSymbol]


SavedSource = SavedRandomQuotes | SavedReplay | SavedRealDay | SavedLive


class Locking(Record, frozen=True):
    """A market's quote that reached this venue's, and what is left of it to send or display."""

    symbol: str
    quote: AwayQuote
    left: AwayQuote


class Sweep(Record, frozen=True, order=True):
    """An away market's order on its way here, in place of its quote or of a `trade`."""

    due_ns: int
    symbol: str
    market: str
    side: int
    quantity: int
    price: int
    trade: bool = False


class SavedProtection(Record, frozen=True):
    locking: list[Locking]
    sweeps: list[Sweep]
    moved: list[str]
    moved_ns: int


class SavedAway(Record, frozen=True):
    """A snapshot, or what has changed since the last one."""

    answers: int
    quotes: list[Standing]
    sent: list[Route]
    returned: list[int]
    queued: list[tuple[str, AwayQuote | LastSale]]
    queued_ns: int
    source: SavedSource | None
    protection: SavedProtection | None = None

"""What a sequencer is built from."""

from msgspec import Struct

from exchange.commands import Security
from marketdata.away.settings import AwaySettings
from marketdata.participants.settings import BackgroundSettings


class Setup(Struct, frozen=True, kw_only=True):
    """With the inputs, these decide all that a run does."""

    rulebook: str = "nyse"
    amendments_off: tuple[str, ...] = ()
    amendments_on: tuple[str, ...] = ()
    auctions: str | None = None  # "dmm" or "exchange"; None: as the rulebook has it
    securities: tuple[Security, ...] = ()
    seed: int = 1
    always_open: bool = False
    max_open_orders: int = 2_000_000
    away: AwaySettings
    background: BackgroundSettings

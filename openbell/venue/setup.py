"""What a sequencer is built from."""

from msgspec import Struct

from exchange.book.rulebook import Rulebook
from exchange.commands import Security
from exchange.rules import rulebook_for
from exchange.rules.amendments.amendment import amended
from marketdata.away.settings import AwaySettings
from marketdata.participants.settings import BackgroundSettings
from openbell.model.feed import MARKET_IDS


class VenueSetup(Struct, frozen=True, kw_only=True):
    rulebook: str = "nyse"
    amendments_off: tuple[str, ...] = ()
    amendments_on: tuple[str, ...] = ()
    mic: str = ""  # empty: the rulebook's own
    quote_delay_ns: int = 0

    def rules(self) -> Rulebook:
        rules = rulebook_for(self.rulebook, self.amendments_off, self.amendments_on)
        if self.mic in ("", rules.mic):
            return rules
        return amended(rules, mic=self.mic, feed_market=MARKET_IDS.get(self.mic, rules.feed_market))


class Setup(VenueSetup, frozen=True, kw_only=True):
    """With the inputs, these decide all that a run does. It is also the first venue's setup."""

    others: tuple[VenueSetup, ...] = ()
    auctions: str | None = None  # "dmm" or "exchange"; None: as the rulebook has it
    securities: tuple[Security, ...] = ()
    seed: int = 1
    always_open: bool = False
    max_open_orders: int = 2_000_000
    away: AwaySettings
    background: BackgroundSettings

    def venues(self) -> dict[str, VenueSetup]:
        """By key. The first venue's key is empty, and another's is its MIC."""
        return {"": self, **{each.mic: each for each in self.others}}

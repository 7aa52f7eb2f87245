"""What a venue fills in when it lists a security."""

from exchange.book.rulebook import Rulebook
from exchange.commands import Security
from marketdata.away.live.profile import CLOSE_PART, usual_volume
from marketdata.away.settings import AwaySettings
from openbell.model.values import replace


def as_listed(security: Security, rulebook: Rulebook, away: AwaySettings) -> Security:
    """With its round lot and tick and, in a live market, the usual size of its close."""
    security = rulebook.listed(security)
    if not away.live or security.closing_volume:
        return security
    daily_volume: int = away.symbol_quotes.get(security.symbol, away.quotes).daily_volume
    return replace(security, closing_volume=usual_close(daily_volume, security.previous_close))


def usual_close(daily_volume: int, price: int) -> int:
    """The shares in the live market's closing auction. A volume of 0 is that usual at the price."""
    return round((daily_volume or usual_volume(price)) * CLOSE_PART)

"""What has changed since the filings: a file for each amendment, and here those of each market."""

from typing import Final

from exchange.rules.amendments import (
    closing_d_from_freeze,
    closing_figures,
    dmm_auction_liquidity,
    dmm_price_range,
    no_cancel_after_freeze,
    significant_closing_imbalance,
    sr_nyse_2026_36,
)
from exchange.rules.amendments.amendment import Amendment

# They are applied by date, and those of one date in this order.
NYSE: Final[tuple[Amendment, ...]] = (
    closing_figures.AMENDMENT,
    no_cancel_after_freeze.AMENDMENT,
    dmm_price_range.AMENDMENT,
    dmm_auction_liquidity.AMENDMENT,
    closing_d_from_freeze.AMENDMENT,
    significant_closing_imbalance.AMENDMENT,
    sr_nyse_2026_36.AMENDMENT,
)
NATIONAL: Final[tuple[Amendment, ...]] = ()

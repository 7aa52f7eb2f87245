"""What has changed since the filings: a file for each amendment, and here those of each market."""

from typing import Final

from exchange.rules.amendments import (
    cancel_if_repriced,
    client_id_stp,
    closing_d_from_freeze,
    closing_figures,
    dmm_auction_liquidity,
    dmm_price_range,
    half_penny_tick,
    mixed_lot_display,
    mpl_at_limit,
    no_cancel_after_freeze,
    no_remove_on_mpl_alo,
    non_display_remove,
    non_displayed_alo,
    odd_lot_alo,
    odd_lot_minimum_size,
    reserve_alo,
    round_lots_by_price,
    significant_closing_imbalance,
    sr_nyse_2026_36,
)
from exchange.rules.amendments.amendment import Amendment

# They are applied by date, and those of one date in this order.
_BOTH: Final[tuple[Amendment, ...]] = (
    odd_lot_alo.AMENDMENT,
    mpl_at_limit.AMENDMENT,
    cancel_if_repriced.AMENDMENT,
    client_id_stp.AMENDMENT,
    odd_lot_minimum_size.AMENDMENT,
    mixed_lot_display.AMENDMENT,
    round_lots_by_price.AMENDMENT,
    half_penny_tick.AMENDMENT,
)
NYSE: Final[tuple[Amendment, ...]] = (
    *_BOTH,
    non_display_remove.AMENDMENT,
    non_displayed_alo.AMENDMENT,
    reserve_alo.AMENDMENT,
    closing_figures.AMENDMENT,
    no_cancel_after_freeze.AMENDMENT,
    dmm_price_range.AMENDMENT,
    dmm_auction_liquidity.AMENDMENT,
    closing_d_from_freeze.AMENDMENT,
    significant_closing_imbalance.AMENDMENT,
    sr_nyse_2026_36.AMENDMENT,
)
NATIONAL: Final[tuple[Amendment, ...]] = (*_BOTH, no_remove_on_mpl_alo.AMENDMENT)

"""Limit Up-Limit Down: the bands, their reference price and the limit state. Rules 7.11, 80C."""

from typing import Final

from exchange.book.book import Book
from exchange.commands import Refused
from exchange.events import BandsChanged
from openbell.model.durations import MINUTE, SECOND
from openbell.model.prices import DOLLAR, PENNY, SUB_PENNY, format_price, tick
from openbell.model.terms import CORE

MEAN_OF: Final = 5 * MINUTE
BUCKET: Final = 10 * SECOND  # sales leave the mean in groups, so that its state stays small
REFERENCE_STANDS: Final = 30 * SECOND
LIMIT_STATE_LASTS: Final = 15 * SECOND
PAUSE_LASTS: Final = 5 * MINUTE
DOUBLED_FOR: Final = 25 * MINUTE  # before the close


def fix_bands(book: Book, lower: int, upper: int) -> None:
    if lower or upper:
        if not 0 < lower < upper:
            raise Refused("the lower band must be above zero and below the upper band")
        for price in (lower, upper):
            if price % tick(price, book.mpv):
                raise Refused(f"the band {format_price(price)} is not a whole number of ticks")
    book.day.bands_fixed = upper != 0
    _set(book, lower, upper)
    if not upper:
        restart_bands(book, book.last_sale_or_close())


def clear_bands(book: Book) -> None:
    day = book.day
    day.bands_fixed = False
    day.band_reference = day.band_review_ns = 0
    day.recent_sales = ()
    _set(book, 0, 0)


def restart_bands(book: Book, price: int) -> None:
    """An opening or reopening price is the first reference."""
    if book.security.luld_tier and book.status.session == CORE:
        _refer_to(book, price)


def add_sale(book: Book, price: int) -> None:
    sales = book.day.recent_sales
    bucket = book.now // BUCKET
    if sales and sales[-1][0] == bucket:
        book.day.recent_sales = (*sales[:-1], (bucket, sales[-1][1] + price, sales[-1][2] + 1))
    else:
        book.day.recent_sales = (*_recent(book), (bucket, price, 1))


def review_bands(book: Book) -> None:
    """Move the reference to the five-minute mean if that is 1% away and it has stood 30 seconds."""
    day = book.day
    day.band_review_ns = 0
    if not day.band_reference or day.limit_state_ns or day.halt:
        return
    sales = day.recent_sales = _recent(book)
    if sales:
        mean = sum([sale[1] for sale in sales]) // sum([sale[2] for sale in sales])
        day.band_review_ns = sales[0][0] * BUCKET + BUCKET + MEAN_OF
        if abs(mean - day.band_reference) * 100 >= day.band_reference:
            if book.now >= day.band_reference_ns + REFERENCE_STANDS:
                _refer_to(book, mean)
            else:
                day.band_review_ns = day.band_reference_ns + REFERENCE_STANDS
    _center(book)


def watch_limit_state(book: Book) -> None:
    """A limit state: the best bid at the upper band or the best offer at the lower, uncrossed."""
    day = book.day
    price = 0
    if book.bids.protected + book.asks.protected <= 0:
        for side in (book.bids, book.asks):
            if side.protected == side.band:
                price = side.quoted
    if not price:
        day.limit_state_ns = 0
    elif not day.limit_state_ns or price != day.limit_state_price:
        day.limit_state_ns = book.now + LIMIT_STATE_LASTS
        day.limit_state_price = price


def _recent(book: Book) -> tuple[tuple[int, int, int], ...]:
    first = (book.now - MEAN_OF) // BUCKET
    return tuple([sale for sale in book.day.recent_sales if sale[0] >= first])


def _refer_to(book: Book, price: int) -> None:
    book.day.band_reference = price
    book.day.band_reference_ns = book.now
    _center(book)


def _center(book: Book) -> None:
    day = book.day
    if day.bands_fixed:
        return
    price = day.band_reference
    second_tier = book.security.luld_tier == 2
    if day.previous_close > 3 * DOLLAR:
        width = price * (10 if second_tier else 5) // 100
    elif day.previous_close >= 75 * PENNY:
        width = price * 20 // 100
    else:
        width = min(15 * PENNY, price * 75 // 100)
    width = width * (book.security.leverage_percent or 100) // 100
    if _is_doubled(book, second_tier and day.previous_close > 3 * DOLLAR):
        width *= 2
    _set(book, _nearest_tick(price - width, book.mpv), _nearest_tick(price + width, book.mpv))


def _is_doubled(book: Book, widest_tier: bool) -> bool:
    day, hours = book.day, book.rules.hours
    if not day.close_ns:
        return False
    if book.now >= day.close_ns - DOUBLED_FOR and (hours.widens_every_tier or not widest_tier):
        return True
    return book.now < day.open_ns + hours.wide_bands_after_open


def _nearest_tick(price: int, mpv: int) -> int:
    step = tick(price, mpv)
    return max(SUB_PENNY, (price + step // 2) // step * step)


def _set(book: Book, lower: int, upper: int) -> None:
    day = book.day
    if (lower, upper) != (day.lower_band, day.upper_band):
        day.lower_band = lower
        day.upper_band = upper
        if not upper:
            day.limit_state_ns = 0
        book.day_changed()
        book.unevaluated.every_order = True
        book.events.append(BandsChanged(lower, upper))

// Which prices the ladder has rows for.

import { millionths, tick } from "../format.js";

const TICKS_EACH_WAY = 25;
const WIDEST_SPREAD_TICKS = 12;

/** The price to keep in view: the middle of the PBBO, or else the best that is known. */
export function centreOf(book) {
  const { pbbo, bids, asks, last_sale: last, previous_close: close } = book;
  const quoted = [pbbo.bid, pbbo.ask].filter(Boolean).map(millionths);
  const resting = [...bids, ...asks].find((level) => level.price)?.price;
  const middle = quoted.length ? (quoted[0] + quoted.at(-1)) / 2 : 0;
  const centre = middle || millionths(resting ?? last ?? close);
  return centre - (centre % tick(centre, book));
}

/**
 * Highest first: a row for each price that has shares or is the PBBO, and for each tick near
 * `anchor`, so that rows stand still. Market Orders, at price 0, come first.
 */
export function ladderRows(book, anchor) {
  const rows = new Map();
  const at = (price) => rows.get(price) ?? rows.set(price, { price }).get(price);
  for (const level of book.bids) at(millionths(level.price)).bid = level;
  for (const level of book.asks) at(millionths(level.price)).ask = level;
  if (book.pbbo.bid) at(millionths(book.pbbo.bid)).pbb = true;
  if (book.pbbo.ask) at(millionths(book.pbbo.ask)).pbo = true;
  const empty = emptyInside(book);
  for (let step = 0, up = anchor, down = anchor; anchor && step <= TICKS_EACH_WAY; step++) {
    for (const price of [up, down]) if (price > 0 && (step === 0 || !empty(price))) at(price);
    up += tick(up, book);
    down -= tick(down - 1, book);
  }
  const sorted = [...rows.values()].sort((a, b) => (b.price || Infinity) - (a.price || Infinity));
  sorted.forEach((row, index) => {
    row.afterGap = index > 0 && sorted[index - 1].price - row.price > tick(row.price, book);
  });
  return sorted;
}

/** A wide spread is folded away, or neither side of the market would be in view. */
function emptyInside(book) {
  const [low, high] = [book.pbbo.bid, book.pbbo.ask].map(millionths).sort((a, b) => a - b);
  const wide = low > 0 && high - low > WIDEST_SPREAD_TICKS * tick(low, book);
  return (price) => wide && low < price && price < high;
}

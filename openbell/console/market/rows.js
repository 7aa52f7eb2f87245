// Which prices the ladder has rows for.

import { millionths, tick } from "../format.js";

const TICKS_EACH_WAY = 25;
/** How far the market may move before the ladder follows it. */
export const DRIFT_TICKS = 2;

/** The PBBO, lower price first. A side that it lacks has its best price here, if any. */
function inside({ pbbo, bids, asks }) {
  const best = (levels) => levels.find((level) => level.price)?.price;
  const prices = [pbbo.bid ?? best(bids), pbbo.ask ?? best(asks)];
  return prices
    .filter(Boolean)
    .map(millionths)
    .sort((a, b) => a - b);
}

/** The price to keep in view: the middle of the market, or else the best that is known. */
export function centreOf(book) {
  const quoted = inside(book);
  const middle = quoted.length ? (quoted[0] + quoted.at(-1)) / 2 : 0;
  const centre = middle || millionths(book.last_sale ?? book.previous_close);
  return centre - (centre % tick(centre, book));
}

/**
 * Highest first: a row for each price that has shares or is the PBBO, and for each tick near
 * `anchor`, so that rows stand still. Market Orders, at price 0, come first.
 * `room` rows are in view.
 */
export function ladderRows(book, anchor, room) {
  const rows = new Map();
  const at = (price) => rows.get(price) ?? rows.set(price, { price }).get(price);
  for (const level of book.bids) at(millionths(level.price)).bid = level;
  for (const level of book.asks) at(millionths(level.price)).ask = level;
  if (book.pbbo.bid) at(millionths(book.pbbo.bid)).pbb = true;
  if (book.pbbo.ask) at(millionths(book.pbbo.ask)).pbo = true;
  const empty = emptyInside(book, room);
  for (let step = 0, up = anchor, down = anchor; anchor && step <= TICKS_EACH_WAY; step++) {
    for (const price of [up, down]) if (price > 0 && (step === 0 || !empty(price))) at(price);
    up += tick(up, book);
    down -= tick(down - 1, book);
  }
  const sorted = [...rows.values()].sort((a, b) => (b.price || Infinity) - (a.price || Infinity));
  const [lastBid, lastAsk] = [book.bids, book.asks].map((side) => millionths(side.at(-1)?.price));
  sorted.forEach((row, index) => {
    row.unread = {
      bid: book.omitted_bids > 0 && row.price > 0 && row.price < lastBid,
      ask: book.omitted_asks > 0 && row.price > lastAsk,
    };
    row.afterGap = index > 0 && sorted[index - 1].price - row.price > tick(row.price, book);
  });
  return sorted;
}

/** A wide spread is folded away, or neither side of the market would be in view. */
function emptyInside(book, room) {
  const [low, high] = inside(book);
  const wide = (high - low) / tick(low, book) + 2 * DRIFT_TICKS + 3 > room;
  return (price) => wide && low < price && price < high;
}

// The PBBO of each symbol, as this page has seen it change. The venue keeps no such history.

import { wallSeconds } from "../format.js";
import { era, venueTime, watch } from "../link.js";

export const MOST_SYMBOLS = 100;
export const FIRST_SYMBOLS = `/symbols?limit=${MOST_SYMBOLS}`;
const MOST_SAMPLES = 3000;

const samples = new Map();

/** Oldest first. Each is `{seconds, bid, ask, volume}`. */
export const samplesOf = (symbol) => samples.get(symbol) ?? [];

/** Takes a symbol as the API describes it. */
export function record({ symbol, pbbo, volume }) {
  const kept = samplesOf(symbol);
  const [bid, ask] = [pbbo.bid, pbbo.ask].map((price) => (price ? Number(price) : null));
  const last = kept.at(-1) ?? { bid: null, ask: null };
  if (last.bid === bid && last.ask === ask) return;
  kept.push({ seconds: wallSeconds(venueTime.value), bid, ask, volume });
  if (kept.length > MOST_SAMPLES) kept.shift();
  samples.delete(symbol); // so that the first in the map is the one that moved longest ago
  samples.set(symbol, kept);
  if (samples.size > 2 * MOST_SYMBOLS) samples.delete(samples.keys().next().value);
}

export function recordQuotes() {
  era.follow(() => samples.clear());
  watch(FIRST_SYMBOLS, ({ status, body }) => status === 200 && body.forEach(record));
}

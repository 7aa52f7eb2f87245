// Lays quotes and trades along the chart's x axis.

import { wallSeconds } from "../format.js";

/**
 * Returns `{times, data}`: each point's venue time, and uPlot's columns (x, PBO, PBB, trades).
 * On a running clock x is the time. A manual clock stands while much happens, so x counts changes.
 */
export function series(samples, trades, { running, nowSeconds, spanSeconds, volume }) {
  const points = merged(samples, trades, volume);
  if (points.length) points.push({ ...points.at(-1), seconds: nowSeconds, trade: null });
  const from = running ? nowSeconds - spanSeconds : -Infinity;
  const first = points.findLastIndex((point) => point.seconds < from);
  const shown = points.slice(Math.max(0, first));
  if (first >= 0) shown[0] = { ...shown[0], seconds: from, trade: null };
  const column = (name) => shown.map((point) => point[name] ?? null);
  const times = column("seconds");
  const x = running ? times : times.map((_, index) => index);
  return { times, data: [x, column("ask"), column("bid"), column("trade")] };
}

/** In order of time. Where times tie, the day's volume says which came first. */
function merged(samples, trades, volume) {
  const prints = [];
  for (const trade of trades.toReversed()) {
    prints.push({ seconds: wallSeconds(trade.time), volume, trade: Number(trade.price) });
    volume -= trade.quantity;
  }
  const points = [...prints.reverse(), ...samples];
  points.sort((a, b) => a.seconds - b.seconds || a.volume - b.volume);
  let quote = {};
  return points.map((point) => {
    if (!point.trade) quote = point;
    return { ...quote, ...point };
  });
}

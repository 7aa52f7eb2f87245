// Today's consolidated tape as bars, with their volume, the VWAP so far and a session's fills.

import { useLastKnown } from "../data.js";
import { DASH, shares, wallSeconds } from "../format.js";
import { html, useMemo, useRef } from "../html.js";
import { Empty } from "../parts.js";
import { styleValue } from "../theme.js";
import uPlot from "../vendor/uplot.js";
import { intervalFor, useBars, useFills } from "./bars.js";
import { clockText, frame, priceText, usePlot } from "./plot.js";

const VOLUME_PART = 0.2; // of the height
const LEAST_BARS = 20; // that the axis has room for
const COLUMNS = ["seconds", "volume", "high", "low", "close", "vwap"];
const SIDES = { buy: "Bought", sell: "Sold" };

export function DayChart({ book, session }) {
  const wanted = intervalFor(book.tape);
  const bars = useBars(book, wanted);
  const fills = useFills(book, session, wanted);
  const next = useMemo(() => bars && laidOut(bars, fills?.fills ?? [], wanted), [bars, fills]);
  const laid = useLastKnown(next) ?? NOTHING;
  const drawn = useRef();
  drawn.current = laid;
  const hasFills = session !== "";
  const data = useMemo(
    () => laid.data.slice(0, hasFills ? undefined : COLUMNS.length),
    [laid, hasFills],
  );
  const holder = usePlot(() => options(drawn, hasFills), data, [hasFills]);
  const { intervalS, rows } = laid;
  const interval = intervalS < 60 ? `${intervalS} s` : `${intervalS / 60} min`;
  return html`
    <div class="plot" ref=${holder}></div>
    ${bars && !rows.length && html`<${Empty}>No trades today on any market.<//>`}
    ${
      rows.length > 0 &&
      html`
      <footer>
        Every market's prints since ${clockText(rows[0].seconds)}, in bars of ${interval}.
        ${laid.isCut && ` Volume is drawn up to ${shares(laid.topVolume)}.`}
        ${fills?.omitted > 0 && ` ${shares(fills.omitted)} routed shares are not shown.`}
      </footer>
    `
    }
  `;
}

/** `rows` has an object for each bar, and `day` one like it for them all. */
function laidOut(bars, fills, intervalS) {
  const day = { volume: 0 };
  const byTime = new Map();
  let notional = 0;
  for (const { time, volume, ...bar } of bars) {
    const [high, low, close] = [bar.high, bar.low, bar.close].map(Number);
    notional += bar.vwap * volume;
    day.volume += volume;
    day.high = Math.max(high, day.high ?? high);
    day.low = Math.min(low, day.low ?? low);
    Object.assign(day, { close, vwap: notional / day.volume });
    byTime.set(time, { seconds: wallSeconds(time), volume, high, low, close, vwap: day.vwap });
  }
  for (const { time, side, quantity, price } of fills) {
    if (!byTime.has(time)) continue; // Its bar is in the next update.
    byTime.get(time)[side] = { quantity, price: Number(price) };
    const before = day[side] ?? { quantity: 0, price: 0 };
    const total = before.quantity + quantity;
    day[side] = {
      quantity: total,
      price: (before.quantity * before.price + quantity * price) / total,
    };
  }
  const rows = [...byTime.values()];
  const data = [
    ...COLUMNS.map((name) => rows.map((row) => row[name])),
    ...Object.keys(SIDES).map((side) => rows.map((row) => row[side]?.price ?? null)),
  ];
  return { rows, day, data, intervalS, ...volumeScale(rows) };
}

/** An auction may have a hundred times the volume of any other bar, and would flatten them all. */
function volumeScale(rows) {
  const [most = 1, , , usual] = rows.map((row) => row.volume).sort((a, b) => b - a);
  const top = rows.length > LEAST_BARS && most > 4 * usual ? 2 * usual : most;
  return { topVolume: top, isCut: top < most };
}

const NOTHING = laidOut([], [], 1);

const average = (price) => priceText(price && price.toFixed(price < 1 ? 6 : 4));

function options(drawn, hasFills) {
  // Away from the pointer, the legend has the whole day.
  const value = (text) => (_, __, ___, index) => {
    const row = drawn.current.rows[index] ?? drawn.current.day;
    return row.volume ? text(row) : DASH;
  };
  const plain = { points: { show: false }, width: 1.5, paths: uPlot.paths.stepped({ align: 1 }) };
  const fillsOf = ([side, label]) => ({
    label,
    value: value((row) =>
      row[side] ? `${shares(row[side].quantity)} at ${average(row[side].price)}` : DASH,
    ),
    stroke: styleValue(side),
    width: 0,
    fill: styleValue(side),
    points: { show: false },
    paths: triangles(side === "buy" ? 1 : -1),
  });
  const common = frame(clockText, VOLUME_PART);
  const times = () => {
    const { intervalS, rows } = drawn.current;
    if (!rows.length) return [null, null];
    const [first, last] = [rows[0].seconds, rows.at(-1).seconds];
    const span = Math.max(last - first, LEAST_BARS * intervalS);
    return [first - span / 40, first + span + span / 40];
  };
  const faint = (part) => `color-mix(in srgb, ${styleValue("muted")} ${part}%, transparent)`;
  return {
    ...common,
    cursor: { ...common.cursor, points: { show: false } },
    scales: {
      ...common.scales,
      x: { time: false, range: times },
      volume: { range: () => [0, drawn.current.topVolume / VOLUME_PART] },
    },
    series: [
      { label: "Time", value: value((row) => (row.seconds ? clockText(row.seconds) : "Today")) },
      {
        ...plain,
        label: "Volume",
        scale: "volume",
        value: value((row) => shares(row.volume)),
        fill: faint(55),
        width: 0,
        paths: columns(drawn, (row) => [0, Math.min(row.volume, drawn.current.topVolume)]),
      },
      {
        ...plain,
        label: "Range",
        value: value((row) => `${priceText(row.low)}${DASH}${priceText(row.high)}`),
        fill: faint(30),
        width: 0,
        paths: columns(drawn, (row) => [row.low, row.high]),
      },
      { ...plain, label: "Low", class: "unlisted", paths: () => null }, // so that the scale has it
      {
        ...plain,
        label: "Last print",
        value: value((row) => priceText(row.close)),
        stroke: styleValue("text"),
        width: 1.25,
        points: {
          show: (plot) => plot.data[0].length <= LEAST_BARS,
          size: 5,
          fill: styleValue("text"),
        },
      },
      {
        ...plain,
        label: "VWAP",
        value: value((row) => average(row.vwap)),
        stroke: styleValue("warn"),
      },
      ...(hasFills ? Object.entries(SIDES).map(fillsOf) : []),
    ],
  };
}

/** Draws each bar as a column between two values. */
const columns = (drawn, ends) => (plot, at) => {
  const { rows, intervalS } = drawn.current;
  const [x, y] = ["x", plot.series[at].scale].map(
    (scale) => (to) => plot.valToPos(to, scale, true),
  );
  const width = Math.max(1, 0.7 * (x(intervalS) - x(0)));
  const fill = new Path2D();
  for (const row of rows) {
    const [bottom, top] = ends(row).map(y);
    fill.rect(x(row.seconds) - width / 2, top, width, Math.max(1, bottom - top));
  }
  return { fill };
};

/** Draws a triangle with its tip at each price: pointing up for a `way` of 1. */
const triangles = (way) => (plot, at) => {
  const size = 5 * devicePixelRatio;
  const shape = new Path2D();
  plot.data[at].forEach((price, index) => {
    if (price === null) return;
    const [x, y] = [plot.valToPos(plot.data[0][index], "x", true), plot.valToPos(price, "y", true)];
    shape.moveTo(x, y);
    shape.lineTo(x - size, y + 1.8 * way * size);
    shape.lineTo(x + size, y + 1.8 * way * size);
    shape.closePath();
  });
  return { fill: shape };
};

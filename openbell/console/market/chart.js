// The PBBO as two stepped lines, and this venue's trades as dots.

import { DASH, dollars, millionths, tick, wallSeconds } from "../format.js";
import { Select } from "../forms.js";
import { html, useLayoutEffect, useRef, useState } from "../html.js";
import { venueTime } from "../link.js";
import { Empty, Panel } from "../parts.js";
import { useStore } from "../store.js";
import { styleValue, theme } from "../theme.js";
import uPlot from "../vendor/uplot.js";
import { record, samplesOf } from "./history.js";
import { series } from "./series.js";
import { stands } from "./tape.js";

const SPANS = [
  ["60", "1 min"],
  ["300", "5 min"],
  ["1800", "30 min"],
  ["86400", "1 day"],
];
const DECADES = [1e-4, 1e-3, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5];
const PRICE_STEPS = DECADES.flatMap((step) => [step, 2 * step, 5 * step]);
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];

const clockText = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);
const priceText = (price) => (price == null ? DASH : dollars(millionths(price)));

export function Chart({ book, trades = [], running }) {
  const [span, setSpan] = useState(SPANS[0][0]);
  const holder = useRef();
  const plot = useRef();
  const times = useRef([]);
  const shade = useStore(theme);
  const now = useStore(venueTime);
  useLayoutEffect(() => {
    const timeAt = (x) => (running ? x : times.current[x]);
    const made = (plot.current = new uPlot(options(timeAt), [[], [], [], []], holder.current));
    const observer = new ResizeObserver(([{ contentRect: box }]) => {
      const legend = made.root.querySelector(".u-legend").offsetHeight;
      made.setSize({ width: box.width, height: Math.max(60, box.height - legend) });
    });
    observer.observe(holder.current);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [shade, running]);
  useLayoutEffect(() => record(book), [book]);
  useLayoutEffect(() => {
    const view = { running, nowSeconds: wallSeconds(now), spanSeconds: +span, volume: book.volume };
    const laid = series(samplesOf(book.symbol), trades.filter(stands), view);
    times.current = laid.times;
    plot.current.setData(laid.data);
  });
  const blank = !(trades.length || book.pbbo.bid || book.pbbo.ask || samplesOf(book.symbol).length);
  const tools = running
    ? html`<${Select} label="Span" value=${span} onValue=${setSpan} options=${SPANS} />`
    : html`<span class="hint">One step for each change</span>`;
  return html`
    <${Panel} title="PBBO and trades" name="chart" tools=${tools}>
      <div class="plot" ref=${holder}></div>
      ${blank && html`<${Empty}>No quotes or trades yet.<//>`}
    <//>
  `;
}

function options(timeAt) {
  const line = { stroke: styleValue("line"), width: 1 };
  const font = `11px ${styleValue("sans")}`;
  const axis = { stroke: styleValue("muted"), font, grid: line, ticks: { ...line, size: 4 } };
  const timeText = (x) => (x == null || timeAt(x) == null ? "" : clockText(timeAt(x)));
  // Away from the pointer, the legend has the latest values.
  const quote = (label, name) => ({
    label,
    value: (plot, price, at, index) => priceText(index == null ? plot.data[at].at(-1) : price),
    stroke: styleValue(name),
    width: 1.5,
    paths: uPlot.paths.stepped({ align: 1 }),
    points: { show: false },
  });
  const trade = {
    label: "Trade",
    value: (plot, price, at, index) =>
      priceText(index == null ? plot.data[at].findLast(Boolean) : price),
    stroke: styleValue("text"),
    paths: () => null,
    points: { show: true, size: 5, fill: styleValue("text") },
  };
  return {
    width: 300,
    height: 150,
    padding: [10, 0, 0, 26],
    cursor: { drag: { x: false, y: false }, y: false },
    scales: { x: { time: false }, y: { range: priceRange } },
    series: [
      { label: "Time", value: (plot, x) => timeText(x ?? plot.data[0].at(-1)) || DASH },
      quote("PBO", "sell"),
      quote("PBB", "buy"),
      trade,
    ],
    axes: [
      { ...axis, size: 24, space: 70, incrs: TIME_STEPS, values: (_, xs) => xs.map(timeText) },
      {
        ...axis,
        side: 1,
        space: 26,
        incrs: (_, __, low) => PRICE_STEPS.filter((step) => step >= tickAt(low)),
        values: (_, prices) => prices.map(priceText),
        size: (_, labels) => 16 + 7 * Math.max(5, ...(labels ?? []).map((text) => text.length)),
      },
    ],
  };
}

const tickAt = (price) => Number(dollars(tick(millionths(price))));

function priceRange(_, low, high) {
  if (low == null) return [null, null];
  const room = Math.max((high - low) / 8, tickAt(high));
  return [Math.max(0, low - room), high + room];
}

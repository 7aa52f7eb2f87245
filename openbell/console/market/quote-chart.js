// The PBBO as two stepped lines, and this venue's trades as dots.

import { path, query } from "../api.js";
import { useWatch } from "../data.js";
import { DASH, day, wallSeconds } from "../format.js";
import { html, useRef } from "../html.js";
import { venueTime } from "../link.js";
import { Empty } from "../parts.js";
import { useStore } from "../store.js";
import { styleValue } from "../theme.js";
import uPlot from "../vendor/uplot.js";
import { record, samplesOf } from "./history.js";
import { clockText, frame, priceText, usePlot } from "./plot.js";
import { series } from "./series.js";
import { FIRST_PRINTS, stands } from "./tape.js";

/** With a `spanSeconds` of 0, each change is one step along the axis. */
export function QuoteChart({ book, spanSeconds }) {
  const latest = useWatch(
    query(path`/symbols/${book.symbol}/prints`, { limit: FIRST_PRINTS }),
  ).data;
  const now = useStore(venueTime);
  const today = latest?.prints.filter((print) => day(print.time) === day(now)) ?? [];
  const running = spanSeconds > 0;
  record(book);
  const samples = samplesOf(book.symbol);
  const view = { running, nowSeconds: wallSeconds(now), spanSeconds, volume: book.volume };
  const laid = series(samples, today.filter(stands).reverse(), view);
  const times = useRef();
  times.current = laid.times;
  const timeAt = (x) => (running ? x : times.current[x]);
  const holder = usePlot(() => options(timeAt), laid.data, [running]);
  const isCut = latest?.more && today.length === latest.prints.length;
  return html`
    <div class="plot" ref=${holder}></div>
    ${!laid.times.length && html`<${Empty}>No quotes or trades yet.<//>`}
    <footer>
      ${samples.length > 0 && `Quotes as seen since ${clockText(samples[0].seconds)}. `}
      ${isCut && `The latest ${FIRST_PRINTS} trades. `}${!running && "One step for each change."}
    </footer>
  `;
}

function options(timeAt) {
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
  const time = { label: "Time", value: (plot, x) => timeText(x ?? plot.data[0].at(-1)) || DASH };
  return { ...frame(timeText), series: [time, quote("PBO", "sell"), quote("PBB", "buy"), trade] };
}

// What both charts share: a uPlot that fills its panel, with prices on the right.

import { DASH, dollars, millionths, tick } from "../format.js";
import { useLayoutEffect, useRef } from "../html.js";
import { useStore } from "../store.js";
import { styleValue, theme } from "../theme.js";
import uPlot from "../vendor/uplot.js";

const DECADES = [1e-4, 1e-3, 0.01, 0.1, 1, 10, 100, 1e3, 1e4, 1e5];
const PRICE_STEPS = DECADES.flatMap((step) => [step, 2 * step, 5 * step]);
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];

export const clockText = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);
export const priceText = (price) => (price == null ? DASH : dollars(millionths(price)));

/** Returns the ref for its holder. It is made again when the theme or one of `remakers` changes. */
export function usePlot(options, data, remakers) {
  const holder = useRef();
  const plot = useRef();
  const shade = useStore(theme);
  useLayoutEffect(() => {
    const made = (plot.current = new uPlot(options(), data, holder.current));
    const legend = made.root.querySelector(".u-legend");
    const observer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = holder.current;
      requestAnimationFrame(() =>
        made.setSize({ width, height: Math.max(60, height - legend.offsetHeight) }),
      );
    });
    observer.observe(holder.current);
    observer.observe(legend);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [shade, ...remakers]);
  useLayoutEffect(() => plot.current.setData(data), [data]);
  return holder;
}

/** `timeText` labels an x. `floor` is the part of the height that the prices leave free below. */
export function frame(timeText, floor = 0) {
  const line = { stroke: styleValue("line"), width: 1 };
  const font = `11px ${styleValue("sans")}`;
  const axis = { stroke: styleValue("muted"), font, grid: line, ticks: { ...line, size: 4 } };
  return {
    width: 300,
    height: 150,
    padding: [10, 0, 0, 26],
    cursor: { drag: { x: false, y: false }, y: false },
    scales: { x: { time: false }, y: { range: (_, low, high) => priceRange(low, high, floor) } },
    axes: [
      { ...axis, size: 24, space: 70, incrs: TIME_STEPS, values: (_, xs) => xs.map(timeText) },
      {
        ...axis,
        side: 1,
        space: 26,
        incrs: (_, __, low) => PRICE_STEPS.filter((step) => step >= tickAt(low)),
        values: (_, prices) => prices.map((price) => (price < 0 ? "" : priceText(price))),
        size: (_, labels) => 16 + 7 * Math.max(5, ...(labels ?? []).map((text) => text.length)),
      },
    ],
  };
}

const tickAt = (price) => Number(dollars(tick(millionths(price))));

function priceRange(low, high, floor) {
  if (low == null) return [null, null];
  const room = Math.max((high - low) / 12, tickAt(high));
  return [low - room - ((high - low + 2 * room) * floor) / (1 - floor), high + room];
}

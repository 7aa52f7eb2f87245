// The day's bars and a session's fills. The whole day is read once, and then only its end.

import { path, query } from "../api.js";
import { useAnswer, useWatch } from "../data.js";
import { wallSeconds } from "../format.js";
import { useLayoutEffect, useMemo, useState } from "../html.js";

const INTERVALS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300];
const MOST_BARS = 400;
const MOST_WATCHED_BARS = 5;

/** The shortest that fits today's prints into the chart. */
export function intervalFor({ first_time: first, last_time: last }) {
  const seconds = first ? wallSeconds(last) - wallSeconds(first) : 0;
  return INTERVALS_S.find((interval) => seconds < interval * MOST_BARS);
}

export function useBars({ symbol, tape }, intervalS) {
  const route = (since) => query(path`/symbols/${symbol}/bars`, { interval_s: intervalS, since });
  const whole = useAnswer(route(), { version: `${tape.first_time} ${tape.busts}` }).data;
  const [grown, setGrown] = useState({});
  const kept = whole && grown.from === whole ? grown.bars : whole;
  const end = useWatch(kept?.length ? route(kept.at(-1).time) : null).data;
  const bars = useMemo(() => (end ? [...kept.slice(0, -1), ...end] : kept), [kept, end]);
  useLayoutEffect(() => {
    if (end?.length > MOST_WATCHED_BARS) setGrown({ from: whole, bars });
  }, [bars]);
  return bars;
}

/** The first reading may be long, and would hold up all else that is watched. */
export function useFills({ symbol }, session, intervalS) {
  const route =
    session && query(path`/symbols/${symbol}/fills`, { session, interval_s: intervalS });
  const first = useAnswer(route).data;
  return useWatch(first && route).data ?? first;
}

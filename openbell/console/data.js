// How a part of the page gets its data: `{data, error}`, both absent until the answer is in.

import { call } from "./api.js";
import { useEffect, useLayoutEffect, useRef, useState } from "./html.js";
import { era, watch } from "./link.js";
import { useStore } from "./store.js";

const NOTHING = {};

/** A GET route's answer, kept up to date. A path of null watches nothing. */
export function useWatch(route) {
  const [latest, setLatest] = useState(NOTHING);
  useLayoutEffect(() => {
    if (!route) return undefined;
    return watch(route, ({ status, body }) =>
      setLatest(status === 200 ? { route, data: body } : { route, error: body.detail }),
    );
  }, [route]);
  return latest.route === route ? latest : NOTHING;
}

/** One call's answer. It is asked again when `body` or `version` changes, and after a restart. */
export function useAnswer(route, { body, version, delayMs = 0 } = {}) {
  const [latest, setLatest] = useState(NOTHING);
  const now = useStore(era);
  useEffect(() => {
    if (!route) return undefined;
    let wanted = true;
    const timer = setTimeout(
      async () => {
        const outcome = await call(body ? "POST" : "GET", route, body).then(
          (data) => ({ data }),
          (refusal) => ({ error: refusal.message }),
        );
        if (wanted) setLatest({ route, ...outcome });
      },
      latest.route === route ? delayMs : 0,
    );
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [route, JSON.stringify(body), version, now]);
  return latest.route === route ? latest : NOTHING;
}

/** Keeps a part of the page in place, with its focus, while its next answer is awaited. */
export function useLastKnown(value) {
  const last = useRef();
  last.current = value ?? last.current;
  return last.current;
}

// How a part of the page gets its data: `{data, error}`, both absent until the answer is in.

import { atVenue, call } from "./api.js";
import { useEffect, useLayoutEffect, useRef, useState } from "./html.js";
import { era, watch } from "./link.js";
import { chosenVenue } from "./place.js";
import { useStore } from "./store.js";

const NOTHING = {};
const RETRY_MS = 1000;

/** What is asked of the venue, so that an answer is never shown as another venue's. */
function useAsked(route) {
  useStore(chosenVenue);
  return route && atVenue(route);
}

/** A GET route's answer, kept up to date. A path of null watches nothing. */
export function useWatch(route) {
  const [latest, setLatest] = useState(NOTHING);
  const asked = useAsked(route);
  useLayoutEffect(() => {
    if (!route) return undefined;
    return watch(route, ({ status, body }) =>
      setLatest(status === 200 ? { asked, data: body } : { asked, error: body.detail }),
    );
  }, [asked]);
  return latest.asked === asked ? latest : NOTHING;
}

/**
 * One call's answer. It is asked again when `body` or `version` changes, after a restart, and for
 * as long as the call fails through no fault of its own.
 */
export function useAnswer(route, { body, version, delayMs = 0 } = {}) {
  const [latest, setLatest] = useState(NOTHING);
  const now = useStore(era);
  const asked = useAsked(route);
  useEffect(() => {
    if (!route) return undefined;
    let wanted = true;
    let timer = setTimeout(ask, latest.asked === asked ? delayMs : 0);
    async function ask() {
      const outcome = await call(body ? "POST" : "GET", route, body).then(
        (data) => ({ data }),
        ({ message, status }) => ({ error: message, mayPass: !status || status >= 500 }),
      );
      if (!wanted) return;
      setLatest({ asked, ...outcome });
      if (outcome.mayPass) timer = setTimeout(ask, RETRY_MS);
    }
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [asked, JSON.stringify(body), version, now]);
  return latest.asked === asked ? latest : NOTHING;
}

/** Keeps a part of the page in place, with its focus, while its next answer is awaited. */
export function useLastKnown(value) {
  const last = useRef();
  last.current = value ?? last.current;
  return last.current;
}

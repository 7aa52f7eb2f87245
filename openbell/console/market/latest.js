// A list of which only the first part is watched, until the user asks for more.

import { query } from "../api.js";
import { useLastKnown, useWatch } from "../data.js";
import { Button } from "../forms.js";
import { html, useState } from "../html.js";

const MOST = 1000; // that the venue gives

/** As `useWatch`, with the query's `key` set to a count. `more` raises it, while it can. */
export function useLatest(route, key, first, others = {}) {
  const [count, setCount] = useState(first);
  const { data, error } = useWatch(query(route, { ...others, [key]: count }));
  const last = useLastKnown(data);
  const more = count < MOST ? () => setCount(Math.min(MOST, 3 * count)) : null;
  return { data: error ? undefined : last, error, more };
}

/** The line under a list that has been cut short. */
export const CutShort = ({ onMore, children }) => html`
  <footer class="cut">
    <span>${children}</span>${onMore && html`<${Button} onClick=${onMore}>More<//>`}
  </footer>
`;

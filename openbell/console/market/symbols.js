// The list of symbols, each with its state, PBBO and last sale.

import { call, query } from "../api.js";
import { useWatch } from "../data.js";
import { DASH, conflict, millionths, pair } from "../format.js";
import { html, useState } from "../html.js";
import { Panel, State, toneOf } from "../parts.js";
import { go } from "../place.js";
import { plain } from "../spelling.js";
import { Table } from "../table.js";
import { MOST_SYMBOLS } from "./history.js";

/** Of the last sale on the previous close, in millionths. */
export const change = ({ last_sale: last, previous_close: close }) =>
  last && close ? millionths(last) - millionths(close) : 0;

export const trend = (info) => ["down", "", "up"][Math.sign(change(info)) + 1];

/** The last line of a choice among the first symbols. */
export const moreThan = (symbols) => symbols.length === MOST_SYMBOLS && "Find others under Market";

const COLUMNS = [
  {
    title: "Symbol",
    cell: (info) => html`<b>${info.symbol}</b><br /><${State} name=${info.state} />`,
  },
  {
    title: "Last / PBBO",
    kind: "number",
    cell: (info) => html`
      <b class=${trend(info)}>${info.last_sale ?? DASH}</b><br />
      <small class=${toneOf(conflict(info.pbbo.bid, info.pbbo.ask))}>${pair(info.pbbo)}</small>
    `,
  },
];

export function SymbolList({ symbols, symbol }) {
  const [typed, setTyped] = useState("");
  const wanted = plain(typed);
  const found = useWatch(wanted ? query("/symbols", { search: typed, limit: MOST_SYMBOLS }) : null);
  const rows = found.data ?? symbols.filter((info) => plain(info.symbol).startsWith(wanted));
  // The venue is asked, since Enter may come before the list for the last letter does.
  const openFirst = async ({ key, target: { value } }) => {
    if (key !== "Enter") return;
    const [first] = await call("GET", query("/symbols", { search: value, limit: 1 })).catch(
      () => [],
    );
    if (first) go("market", first.symbol);
  };
  const search = html`
    <input
      type="search"
      aria-label="Find a symbol"
      placeholder="Find"
      maxlength="32"
      value=${typed}
      onInput=${(event) => setTyped(event.target.value)}
      onKeyDown=${openFirst}
    />
  `;
  return html`
    <${Panel} title="Symbols" name="symbols" tools=${search}>
      <${Table}
        label="Symbols"
        columns=${COLUMNS}
        rows=${rows}
        keyOf=${(info) => info.symbol}
        chosen=${symbol}
        onChoose=${(info) => go("market", info.symbol)}
        empty="No such symbol."
      />
      ${
        rows.length === MOST_SYMBOLS &&
        html`<footer>The first ${MOST_SYMBOLS}. Type to find others.</footer>`
      }
    <//>
  `;
}

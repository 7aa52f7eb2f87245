// The list of symbols, each with its state, PBBO and last sale.

import { query } from "../api.js";
import { useWatch } from "../data.js";
import { DASH, conflict, millionths, pair } from "../format.js";
import { html, useState } from "../html.js";
import { Panel, State, toneOf } from "../parts.js";
import { go } from "../place.js";
import { Table } from "../table.js";
import { MOST_SYMBOLS } from "./history.js";

/** Of the last sale on the previous close, in millionths. */
export const change = ({ last_sale: last, previous_close: close }) =>
  last && close ? millionths(last) - millionths(close) : 0;

export const trend = (info) => ["down", "", "up"][Math.sign(change(info)) + 1];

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
  const prefix = typed.trimStart().toUpperCase();
  const found = useWatch(prefix ? query("/symbols", { prefix, limit: MOST_SYMBOLS }) : null).data;
  const rows = found ?? symbols.filter((info) => info.symbol.startsWith(prefix));
  const search = html`
    <input
      type="search"
      aria-label="Find a symbol"
      placeholder="Find"
      maxlength="10"
      value=${typed}
      onInput=${(event) => setTyped(event.target.value)}
      onKeyDown=${(event) => event.key === "Enter" && rows.length && go("market", rows[0].symbol)}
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

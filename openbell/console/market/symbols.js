// The list of symbols, each with its state, PBBO and last sale.

import { call, query } from "../api.js";
import { useAnswer, useWatch } from "../data.js";
import { DASH, conflict, millionths, pair } from "../format.js";
import { html, useEffect, useState } from "../html.js";
import { Panel, State, toneOf } from "../parts.js";
import { go, href } from "../place.js";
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

const plain = (text) => text.replace(/\s/g, "").toUpperCase();

/** Leads from an unknown symbol to the one that differs from it only in spaces. */
export function useRespelling(unknown) {
  const found = useAnswer(unknown ? query("/symbols", { search: unknown, limit: 1 }) : null).data;
  const symbol = found?.[0]?.symbol;
  useEffect(() => {
    if (symbol && symbol !== unknown && plain(symbol) === plain(unknown)) {
      location.replace(href("market", symbol));
    }
  }, [symbol]);
}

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

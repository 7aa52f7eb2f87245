// The latest prints: this venue's, which lead to their orders, or those of every market.

import { path, query } from "../api.js";
import { amendTrade } from "../controls/amend.js";
import { useAnswer } from "../data.js";
import { datedTime, printName, shares } from "../format.js";
import { Select } from "../forms.js";
import { classes, html, useState } from "../html.js";
import { Panel } from "../parts.js";
import { href, useFilters } from "../place.js";
import { Table } from "../table.js";
import { CutShort, useLatest } from "./latest.js";

export const FIRST_PRINTS = 100;
const MOST_PARTS = 1000;

export const stands = (print) => print.status === "good";

export function Tape({ venue, symbol }) {
  const [{ prints }, , set] = useFilters();
  const shown = prints === "all" ? "all" : "own";
  const options = [
    ["own", venue.mic],
    ["all", "All markets"],
  ];
  const choose = (value) => set({ prints: value === "all" && value });
  const tools = html`
    <${Select} label="Prints of" value=${shown} onValue=${choose} options=${options} />
  `;
  return html`
    <${Panel} title="Tape" name="tape" tools=${tools}>
      <${shown === "own" ? OwnPrints : AllPrints} venue=${venue} symbol=${symbol} />
    <//>
  `;
}

const PRICE = { title: "Price", kind: "number", cell: (print) => print.price };
const SIZE = { title: "Size", kind: "number", cell: (print) => shares(print.quantity) };

function OwnPrints({ venue, symbol }) {
  const route = path`/symbols/${symbol}/prints`;
  const { data, more } = useLatest(route, "limit", FIRST_PRINTS);
  const [chosen, setChosen] = useState(null);
  const opened = data?.prints.find((print) => print.auction && print.trade_id === chosen);
  const parts = useAnswer(opened && query(`${route}/${chosen}`, { limit: MOST_PARTS })).data?.parts;
  const rows = data?.prints.flatMap((print) =>
    print === opened && parts ? [print, ...partRows(print, parts)] : [print],
  );
  const [current, setCurrent] = useState(null);
  const keyOf = (row) => row.key ?? row.trade_id;
  const choose = (row) => {
    setCurrent(keyOf(row));
    if (!row.whole) setChosen(row === opened ? null : row.trade_id);
    if (!venue.inspecting) amendTrade(row.whole ?? row);
  };
  const columns = [
    { title: "Time", cell: (row) => when(row, row === opened) },
    PRICE,
    SIZE,
    {
      title: "",
      kind: "parties",
      cell: (row) => ["buy", "sell"].map((side) => party(row, side, keyOf(row) === current)),
    },
  ];
  return html`
    <${Table}
      label="Tape"
      columns=${columns}
      rows=${rows}
      keyOf=${keyOf}
      chosen=${current}
      rowClass=${rowClass}
      onChoose=${choose}
      empty="No trades yet."
    />
    ${data?.more && html`<${CutShort} onMore=${more}>The latest ${shares(data.prints.length)}<//>`}
  `;
}

const rowClass = (row) =>
  classes(row.whole ? "part" : row.auction && "auction", !stands(row.whole ?? row) && "undone");

/** The executions that are too many to list make one last row, so that the parts add up. */
function partRows(whole, parts) {
  const rows = parts.map((part) => ({ ...part, label: `Trade ${part.trade_id}` }));
  if (parts.length < whole.executions) {
    const quantity = parts.reduce((left, part) => left - part.quantity, whole.quantity);
    const label = `${shares(whole.executions - parts.length)} more`;
    rows.push({ price: whole.price, quantity, label });
  }
  return rows.map((row, at) => ({ ...row, whole, key: `${whole.trade_id}/${at}` }));
}

function when(row, isOpen) {
  if (row.whole) return row.label;
  const fate = stands(row) ? "" : `, ${row.status}`;
  const title = `${printName(row)} at ${datedTime(row.time, 6)}${fate}`;
  const name = { open: "Open", close: "Close" }[row.auction] ?? "Reopen";
  return html`
    <span title=${title}>${datedTime(row.time, 0)}</span>
    ${row.auction && html`<b class="opener">${isOpen ? "▾" : "▸"} ${name}</b>`}
  `;
}

// Only the chosen row's are stops for the Tab key, or there would be hundreds.
function party(row, side, isStop) {
  const id = row[`${side}_order_id`];
  if (!id) return null;
  const link = { href: href("orders", id), title: `The ${side} order`, tabindex: isStop ? 0 : -1 };
  return html`<a class=${side} ...${link}>${side[0].toUpperCase()}</a>`;
}

const ALL_COLUMNS = [
  {
    title: "Time",
    cell: (print) => html`
      <span title=${datedTime(print.time, 6)}>${datedTime(print.time, 0)}</span>
      ${print.auction && html`<b class="opener">Auction</b>`}
    `,
  },
  PRICE,
  SIZE,
  { title: "", kind: "parties", cell: (print) => print.market },
];

function AllPrints({ symbol }) {
  const route = path`/symbols/${symbol}/tape`;
  const { data, more } = useLatest(route, "limit", FIRST_PRINTS, { latest: true });
  return html`
    <${Table}
      label="Consolidated tape"
      columns=${ALL_COLUMNS}
      rows=${data?.toReversed()}
      keyOf=${(print) => print.id}
      rowClass=${(print) => classes(print.auction && "auction", print.busted && "undone")}
      empty="No prints today."
    />
    ${
      data?.[0]?.id > 1 &&
      html`<${CutShort} onMore=${more}>${shares(data.length)} of ${shares(data.at(-1).id)}<//>`
    }
  `;
}

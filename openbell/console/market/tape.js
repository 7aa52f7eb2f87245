// The latest trades on this venue. A trade leads to its two orders.

import { amendTrade } from "../controls/amend.js";
import { shares, timeOfDay, words } from "../format.js";
import { html } from "../html.js";
import { Panel } from "../parts.js";
import { href } from "../place.js";
import { Table } from "../table.js";

export const MOST_TRADES = 100;

export const stands = (trade) => trade.status === "good";

const COLUMNS = [
  {
    title: "Time",
    cell: (trade) => html`<span title=${describe(trade)}>${timeOfDay(trade.time, 0)}</span>`,
  },
  { title: "Price", kind: "number", cell: (trade) => trade.price },
  { title: "Size", kind: "number", cell: (trade) => shares(trade.quantity) },
  {
    title: "",
    kind: "parties",
    cell: (trade) => [party(trade, "buy", "B"), party(trade, "sell", "S")],
  },
];

// Not stops for the Tab key, of which there would be hundreds: a chosen trade has the same links.
function party(trade, side, letter) {
  const to = href("orders", trade[`${side}_order_id`]);
  return html`<a class=${side} href=${to} title="The ${side} order" tabindex="-1">${letter}</a>`;
}

function describe({ trade_id: id, cross_id: cross, time, auction, status }) {
  const notes = [auction && `${words(auction)} auction ${cross}`, status !== "good" && status];
  return [`Trade ${id} at ${timeOfDay(time, 6)}`, ...notes].filter(Boolean).join(", ");
}

export const Tape = ({ trades }) => html`
  <${Panel} title="Tape" name="tape">
    <${Table}
      label="Tape"
      columns=${COLUMNS}
      rows=${trades?.toReversed()}
      keyOf=${(trade) => `${trade.trade_id} ${trade.buy_order_id} ${trade.sell_order_id}`}
      rowClass=${(trade) => (stands(trade) ? trade.auction && "auction" : "undone")}
      onChoose=${amendTrade}
      empty="No trades yet."
    />
  <//>
`;

// One price level opened up: its slices in fill order, the setter and the parity wheels.

import { path } from "../api.js";
import { DASH, dollars, shares, words } from "../format.js";
import { Button } from "../forms.js";
import { classes, html } from "../html.js";
import { Badge, Empty, OrderLink, Panel, Theirs } from "../parts.js";
import { Table } from "../table.js";
import { CutShort, useLatest } from "./latest.js";

const FIRST_SLICES = 100;

const apart = (slice) => slice.display_price && slice.display_price !== slice.working_price;

// Not "hidden": shares that are displayed at another price rank here too.
const categoryOf = (name) => words(name.replace("hidden", "non-display"));

const COLUMNS = [
  {
    title: "Order",
    cell: (slice) => html`
      <${OrderLink} id=${slice.order_id} />
      ${
        slice.feed_id &&
        slice.feed_id !== slice.order_id &&
        html`<small title="A child order, with its own feed ID">/${slice.feed_id}</small>`
      }
    `,
  },
  { title: "MPID", cell: (slice) => html`<${Theirs} text=${slice.mpid} />` },
  { title: "Shares", kind: "number", cell: (slice) => shares(slice.quantity) },
  { title: "Works", kind: "number", cell: (slice) => slice.working_price ?? DASH },
  {
    title: "Shows",
    kind: "number",
    cell: (slice) =>
      html`<span class=${classes(apart(slice) && "apart")}>${slice.display_price ?? DASH}</span>`,
  },
  {
    title: "Priority",
    kind: "prose",
    cell: (slice) => html`
      ${
        slice.setter
          ? html`<${Badge} tone="accent" title="It has Setter Priority">Setter<//>`
          : categoryOf(slice.category)
      }
      ${slice.participant !== "Book" && html` <small>${slice.participant}</small>`}
      ${
        slice.passed_over &&
        html` <${Badge} tone="warn" title="By its own terms it cannot trade now">Passed over<//>`
      }
    `,
  },
];

export const Queue = ({ book, opened, onClose }) =>
  opened !== null &&
  html`<${OpenQueue} key=${opened} symbol=${book.symbol} opened=${opened} onClose=${onClose} />`;

function OpenQueue({ symbol, opened, onClose }) {
  const price = dollars(opened);
  const { data, more } = useLatest(path`/symbols/${symbol}/levels/${price}`, "limit", FIRST_SLICES);
  const omitted = data ? data.bid.omitted + data.ask.omitted : 0;
  const sides = Object.entries(data ?? {}).filter(([, side]) => side.queue.length);
  return html`
    <${Panel}
      title=${opened ? `Queue at ${price}` : "Queue of Market Orders"}
      name="queue"
      tools=${html`<span class="hint">In fill order</span><${Button} onClick=${onClose}>Close<//>`}
    >
      <div class="scroll">
        ${sides.map(([name, side]) => html`<${SideQueue} key=${name} name=${name} ...${side} />`)}
        ${data && !sides.length && html`<${Empty}>No order works or is displayed here.<//>`}
      </div>
      ${omitted > 0 && html`<${CutShort} onMore=${more}>Not shown: the last ${shares(omitted)}<//>`}
    <//>
  `;
}

const SideQueue = ({ name, queue, wheels }) => html`
  <div class="side-queue ${name}">
    <${Table}
      label=${name === "bid" ? "Bids in the queue" : "Offers in the queue"}
      columns=${COLUMNS}
      rows=${queue}
      keyOf=${(slice) => `${slice.order_id} ${slice.feed_id} ${slice.category}`}
    />
    ${Object.entries(wheels).map(([category, turns]) => turns.length > 1 && wheel(category, turns))}
  </div>
`;

const wheel = (category, [next, ...others]) => html`
  <p class="wheel">
    Parity wheel, ${categoryOf(category).toLowerCase()}: <${Badge} tone="accent">${next} next<//>
    ${others.map((who) => html` → <${Badge}>${who}<//>`)}
  </p>
`;

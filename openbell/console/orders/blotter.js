// The blotter: orders, newest first, with filters and a search. The address holds both.

import { call, query } from "../api.js";
import { useLastKnown, useWatch } from "../data.js";
import { DASH, datedTime, shares, sharesOrBlank, termLabel, words } from "../format.js";
import { Button, Check, Field, Select, asTheyAre } from "../forms.js";
import { html } from "../html.js";
import { moreThan } from "../market/symbols.js";
import { Badge, Panel, Side, State, Theirs } from "../parts.js";
import { chosenVenue, go, useFilters } from "../place.js";
import { plain, useRespelling } from "../spelling.js";
import { Table } from "../table.js";

const PAGE = 100;
const STATUSES = ["open", "filled", "cancelled", "expired", "rejected"];
const SEARCHED = ["order_id", "session", "mpid", "symbol", "side", "price", "status"];
const ALL = ["", "All"];

function termText([name, value]) {
  if (Array.isArray(value)) return value.map((session) => `${words(session)} session`);
  return `${termLabel(name)} ${typeof value === "number" ? shares(value) : value}`;
}

/** A term stands for the instruction of its name: "Stop price 10.05" says "Stop" too. */
export const instructionsOf = ({ instructions, terms }) =>
  [
    ...instructions.filter((name) => !(name in terms)).map(words),
    ...Object.entries(terms).flatMap(termText),
  ].join(", ");

export const Status = ({ order }) =>
  order.status === "open"
    ? html`<${Badge} tone="accent">${order.filled ? "Part filled" : "Open"}<//>`
    : html`<${State} name=${order.status} />`;

/** The ClOrdID that the order was sent with, and the one that a cancel or replace gave it. */
export const Names = ({ order: { first_cl_ord_id: first, cl_ord_id: latest } }) => html`
  <${Theirs} text=${first} />
  ${latest !== first && html`${" "}<small class="latest">now <${Theirs} text=${latest} /></small>`}
`;

const theirs = (name) => (order) => html`<${Theirs} text=${order[name]} />`;

// `spare` columns make way for an explanation, and `extra` ones for a narrow window.
const COLUMNS = [
  { title: "Order", kind: "number", cell: (order) => order.order_id },
  { title: "Time", kind: "dated", cell: (order) => dateOverTime(order.time) },
  { title: "ClOrdID", kind: "name", cell: (order) => html`<${Names} order=${order} />` },
  { title: "Session", kind: "spare", cell: theirs("session") },
  { title: "Symbol", cell: theirs("symbol") },
  { title: "Side", cell: (order) => html`<${Side} side=${order.side} />` },
  { title: "Shares", kind: "number", cell: (order) => shares(order.quantity) },
  { title: "Price", kind: "number", cell: (order) => order.price ?? DASH },
  { title: "Instructions", kind: "list spare extra", cell: instructionsOf },
  { title: "Filled", kind: "number spare", cell: (order) => sharesOrBlank(order.filled) },
  { title: "Average", kind: "number spare extra", cell: (order) => order.average_price },
  { title: "Status", cell: (order) => html`<${Status} order=${order} />` },
];

// The venue stands under the symbol, since a narrow window has no room for another column.
const WITH_VENUE = {
  title: "Symbol",
  cell: (order) => html`<${Theirs} text=${order.symbol} /><br /><small>on ${order.venue}</small>`,
};
const VENUES_COLUMNS = COLUMNS.map((each) => (each.title === "Symbol" ? WITH_VENUE : each));

const dateOverTime = (time) => datedTime(time).replace(" ", "\n");

export function Blotter({ venues, symbols, names, chosen }) {
  const [address, bind, set] = useFilters();
  // `pages` has the OrderID above each page that was turned to.
  const pages = (address.pages ?? "").split("-").filter((id) => /^\d{1,15}$/.test(id));
  const text = (address.find ?? "").trim();
  const { in: symbol, session, status } = address;
  useRespelling(symbol, symbols, (found) => set({ in: found }));
  const filters = { symbol, session, status, background: !!address.background, limit: PAGE };
  const filter = (name) => {
    const field = bind(name);
    return { ...field, onValue: (to) => (field.onValue(to), set({ pages: "" })) };
  };
  const sessions = useWatch("/sessions").data?.map((each) => each.comp_id) ?? [];
  const page = useWatch(query("/orders", { ...filters, before: pages.at(-1) }));
  const search = text && query("/orders", { ...filters, search: text });
  const named = useWatch(search || null);
  const rows = useLastKnown(text ? merged(named.data, page.data, text) : page.data);
  const error = page.error ?? named.error;
  // A filter from the address is offered too, so that none is in force unseen.
  const choices = (known, value) => [ALL, ...asTheyAre([...new Set([...known, value || []].flat())])];
  const open = (order) => order && go("orders", order.order_id);
  // The venue is asked, since Enter may come before the rows for the last letter do.
  const openFirst = async ({ key }) => {
    if (key !== "Enter") return;
    const found = search ? await call("GET", search).catch(() => []) : [];
    open(merged(found, page.data, text)?.[0] ?? found[0]);
  };
  const turnTo = (ids) => () => set({ pages: ids.join("-") });
  const isLast = page.data?.length !== PAGE;
  const isNarrowed = text || symbol || session || status || pages.length > 0;
  const clear = () => set({ find: "", in: "", session: "", status: "", pages: "" });
  const tools = html`
    <${Check} label="Background orders" ...${filter("background")} />
    <${Button} disabled=${!isNarrowed} onClick=${clear}>Show all<//>
    <${Button} disabled=${!!text || !pages.length} onClick=${turnTo(pages.slice(0, -1))}>Newer<//>
    <${Button}
      disabled=${!!text || isLast}
      onClick=${turnTo([...pages, page.data?.at(-1)?.order_id])}
    >Older<//>
  `;
  const none = isNarrowed ? "No orders match." : "No orders. Send one over FIX, or from the ticket.";
  return html`
    <${Panel} title="Blotter" name="blotter primary" tools=${tools}>
      <div class="filters">
        <${Field}
          label="Search"
          type="search"
          wide
          maxlength="256"
          placeholder="ClOrdID, ID or text"
          onKeyDown=${openFirst}
          ...${filter("find")}
        />
        <${Select}
          label="Symbol"
          options=${choices(names, symbol)}
          more=${moreThan(symbols)}
          ...${filter("in")}
        />
        <${Select}
          label="Session"
          options=${choices([...sessions, "@api"], session)}
          ...${filter("session")}
        />
        <${Select} label="Status" options=${[ALL, ...STATUSES]} ...${filter("status")} />
      </div>
      <${Table}
        label="Orders"
        columns=${venues.length > 1 && !chosenVenue.value ? VENUES_COLUMNS : COLUMNS}
        rows=${error ? [] : rows}
        keyOf=${(order) => order.order_id}
        chosen=${chosen}
        onChoose=${open}
        empty=${error ?? none}
      />
      ${text && html`<footer>${reachOf(named.data)}</footer>`}
    <//>
  `;
}

function reachOf(named) {
  if (!named) return "Searching…";
  if (named.length === PAGE) return `The first ${PAGE} that match. Type more to narrow them.`;
  return `IDs and ClOrdIDs are sought over two days, other text in the latest ${PAGE} orders.`;
}

/** What the venue found by ID or ClOrdID, best first, and then the page's that hold the text. */
function merged(named, page, text) {
  if (!named || !page) return undefined;
  const holds = (order) =>
    plain(order.symbol) === plain(text) ||
    [...SEARCHED.map((name) => order[name]), instructionsOf(order)]
      .join("\n")
      .toLowerCase()
      .includes(text.toLowerCase());
  const found = [...named, ...page.filter(holds)];
  return [...new Map(found.map((order) => [order.order_id, order])).values()];
}

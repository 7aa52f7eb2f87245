// The blotter: orders, newest first, with filters and a search.

import { path, query } from "../api.js";
import { useWatch } from "../data.js";
import { DASH, shares, sharesOrBlank, timeOfDay, words } from "../format.js";
import { Button, Check, Field, Select, asTheyAre, useFields } from "../forms.js";
import { html } from "../html.js";
import { Badge, Panel, Side, State, Theirs } from "../parts.js";
import { go } from "../place.js";
import { Table } from "../table.js";

const PAGE = 100;
const STATUSES = ["open", "filled", "cancelled", "expired", "rejected"];
const SEARCHED = ["order_id", "cl_ord_id", "session", "mpid", "symbol", "side", "price", "status"];
const ALL = ["", "All"];

export const instructionsOf = (order) => order.instructions.map(words).join(", ");

export const Status = ({ order }) =>
  order.status === "open"
    ? html`<${Badge} tone="accent">${order.filled ? "Part filled" : "Open"}<//>`
    : html`<${State} name=${order.status} />`;

// `spare` columns make way for an explanation.
const COLUMNS = [
  { title: "Order", kind: "number", cell: (order) => order.order_id },
  { title: "Time", spare: true, cell: (order) => timeOfDay(order.time) },
  { title: "ClOrdID", kind: "text", cell: (order) => html`<${Theirs} text=${order.cl_ord_id} />` },
  { title: "Session", spare: true, cell: (order) => html`<${Theirs} text=${order.session} />` },
  { title: "Symbol", cell: (order) => html`<${Theirs} text=${order.symbol} />` },
  { title: "Side", cell: (order) => html`<${Side} side=${order.side} />` },
  { title: "Shares", kind: "number", cell: (order) => shares(order.quantity) },
  { title: "Price", kind: "number", cell: (order) => order.price ?? DASH },
  { title: "Instructions", spare: true, cell: instructionsOf },
  { title: "Filled", kind: "number", spare: true, cell: (order) => sharesOrBlank(order.filled) },
  { title: "Average", kind: "number", spare: true, cell: (order) => order.average_price },
  { title: "Status", cell: (order) => html`<${Status} order=${order} />` },
];

export function Blotter({ symbols, chosen, compact }) {
  const [{ text = "", pages, ...filters }, bind, set] = useFields({ background: false, pages: [] });
  const filter = (name) => ({ ...bind(name), onValue: (to) => set({ [name]: to, pages: [] }) });
  const sessions = useWatch("/sessions").data?.map((session) => session.comp_id) ?? [];
  const page = useWatch(query("/orders", { ...filters, before: pages.at(-1), limit: PAGE }));
  const rows = useSearch(page.data, text.trim(), filters);
  const choices = (names) => [ALL, ...asTheyAre(names)];
  const open = (order) => order && go("orders", order.order_id);
  const newer = () => set({ pages: pages.slice(0, -1) });
  const older = () => set({ pages: [...pages, page.data.at(-1).order_id] });
  const tools = html`
    <${Check} label="Background orders" ...${filter("background")} />
    <${Button} disabled=${!pages.length} onClick=${newer}>Newer<//>
    <${Button} disabled=${page.data?.length !== PAGE} onClick=${older}>Older<//>
  `;
  return html`
    <${Panel} title="Blotter" name="blotter primary" tools=${tools}>
      <div class="filters">
        <${Field}
          label="Search"
          type="search"
          wide
          maxlength="128"
          placeholder="ClOrdID, ID or text"
          onKeyDown=${(event) => event.key === "Enter" && open(rows?.[0])}
          ...${bind("text")}
        />
        <${Select} label="Symbol" options=${choices(symbols)} ...${filter("symbol")} />
        <${Select}
          label="Session"
          options=${choices([...sessions, "@api"])}
          ...${filter("session")}
        />
        <${Select} label="Status" options=${[ALL, ...STATUSES]} ...${filter("status")} />
      </div>
      <${Table}
        label="Orders"
        columns=${COLUMNS.filter((column) => !(compact && column.spare))}
        rows=${page.error ? [] : rows}
        keyOf=${(order) => order.order_id}
        chosen=${chosen}
        onChoose=${open}
        empty=${page.error ?? "No orders match. Send one over FIX, or from the ticket."}
      />
      ${
        text &&
        html`<footer>Only a whole ClOrdID or OrderID is found on other pages.</footer>`
      }
    <//>
  `;
}

/** The orders that the venue knows by this very name or ID, then the page's that hold the text. */
function useSearch(page, text, filters) {
  const named = useWatch(text ? query("/orders", { ...filters, cl_ord_id: text }) : null).data;
  const numbered = useWatch(/^\d{1,15}$/.test(text) ? path`/orders/${text}` : null).data;
  if (!text || !page) return page;
  const holds = (order) =>
    [...SEARCHED.map((name) => order[name]), instructionsOf(order)]
      .join("\n")
      .toLowerCase()
      .includes(text.toLowerCase());
  const found = [...(named ?? []), ...(numbered ? [numbered] : []), ...page.filter(holds)];
  return [...new Map(found.map((order) => [order.order_id, order])).values()];
}

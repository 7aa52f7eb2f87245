// How the ticket's order stands, kept up to date.

import { path } from "../api.js";
import { useWatch } from "../data.js";
import { shares } from "../format.js";
import { html } from "../html.js";
import { OrderLink } from "../parts.js";

export function Result({ entered }) {
  const order = useWatch(path`/orders/${entered.order_id}`).data ?? entered;
  const step = order.history.at(-1);
  return html`
    <${OrderLink} id=${order.order_id}>Order ${order.order_id}<//>${" "}
    <span class=${order.status === "rejected" ? "bad" : ""}>${standing(order)}</span>
    <br />
    <span class="hint">Last step: ${step.text} ${step.rule && `Rule ${step.rule}.`}</span>
  `;
}

function standing({ side, status, quantity, filled, leaves, average_price: average }) {
  if (!filled) return `is ${status}.`;
  const traded = side === "buy" ? "bought" : "sold";
  const part = filled < quantity ? `${shares(filled)} of ${shares(quantity)}` : shares(filled);
  const open = `${shares(leaves)} ${leaves > 1 ? "are" : "is"} open.`;
  const rest = { filled: "", open: ` ${open}` }[status] ?? ` The rest is ${status}.`;
  return `${traded} ${part} at an average of ${average}.${rest}`;
}

// One order: where it stands, each step of its life with the rule behind it, and its messages.

import { call, path } from "../api.js";
import { FillButton } from "../controls/fill.js";
import { useWatch } from "../data.js";
import { DASH, datedTime, day, pair, shares, sharesOrBlank, timeOfDay, words } from "../format.js";
import { Button, useAction } from "../forms.js";
import { html } from "../html.js";
import { Badge, Empty, Facts, Panel, Side, Theirs, toneOf } from "../parts.js";
import { bookHref, go, href } from "../place.js";
import { Names, Status, instructionsOf } from "./blotter.js";
import { Messages } from "./messages.js";

export function Explanation({ id, venues }) {
  const isId = /^\d{1,18}$/.test(id);
  const { data: order, error } = useWatch(isId ? path`/orders/${id}` : null);
  const [run, outcome] = useAction();
  const cancel = run(async () => {
    const { status } = await call("DELETE", path`/orders/${id}`);
    return status === "open" ? "Asked for the cancel, which had to wait for routed shares." : "";
  });
  const tools = html`
    ${
      order?.status === "open" &&
      html`
      <${FillButton} id=${id} run=${run} />
      <${Button} class="danger acts" onClick=${cancel}>Cancel order<//>
    `
    }
    <${Button} onClick=${() => go("orders")}>Close<//>
  `;
  return html`
    <${Panel} title=${isId ? `Order ${order?.order_id ?? id}` : "Order"} name="explanation" tools=${tools}>
      <div class="scroll">
        ${outcome} ${error && html`<${Empty}>${error}<//>`}
        ${
          !isId &&
          html`<${Empty}>
            <${Theirs} text=${id} /> is no OrderID.${" "}
            <a href=${href("orders", "", { find: id })}>Search for it</a>
          <//>`
        }
        ${
          order &&
          html`
          <${Standing} order=${order} venues=${venues} />
          <${Messages} order=${order}>
            <h3>Timeline</h3>
            <${Timeline} steps=${order.history} />
          <//>
        `
        }
      </div>
    <//>
  `;
}

function Standing({ order, venues }) {
  const open = order.status === "open";
  const children = order.children.map((child) => shares(child.quantity));
  const session = html`<${Theirs} text=${order.session} />`;
  const book = bookHref(order.symbol, venues.length > 1 && order.venue);
  return html`
    <p class="headline">
      <${Side} side=${order.side} /> ${shares(order.quantity)}${" "}
      <a href=${book}><bdi>${order.symbol}</bdi></a>
      ${order.price && ` at ${order.price}`} <${Status} order=${order} />
    </p>
    <${Facts}
      facts=${{
        ClOrdID: html`<${Names} order=${order} />`,
        Session: order.session.startsWith("@")
          ? session
          : html`<a href=${href("sessions", order.session)}>${session}</a>`,
        Firm: `${order.mpid}, ${words(order.role)}`,
        Venue: order.venue,
        Type: order.order_type,
        Instructions: instructionsOf(order),
        "Working price": open && (order.working_price ?? DASH),
        "Display price": open && (order.display_price ?? DASH),
        Children: children.length > 1 && children.join(" + "),
        "Not displayed": sharesOrBlank(order.reserve),
        Routed: sharesOrBlank(order.routed),
      }}
    />
    <p class="standing">${order.standing}</p>
  `;
}

/** Once one step has a date, all have. */
const stepTime = (time, first) =>
  day(time) === day(first) ? datedTime(time, 6) : `${day(time)} ${timeOfDay(time, 6)}`;

const Timeline = ({ steps }) => html`
  <ol class="timeline" aria-label="Timeline">
    ${steps.map(
      (step) => html`
        <li class=${step.event.endsWith("_refused") ? "bad" : toneOf(step.event)}>
          <p class="when">
            <time>${stepTime(step.time, steps[0].time)}</time>
            ${step.rule && html`<${Badge} tone="accent">Rule ${step.rule}<//>`}
            ${step.pbbo && html`<span>PBBO ${pair(step.pbbo)}</span>`}
          </p>
          <p>${step.text}</p>
        </li>
      `,
    )}
  </ol>
`;

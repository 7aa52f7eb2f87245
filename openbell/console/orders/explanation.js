// One order: where it stands, each step of its life with the rule behind it, and its messages.

import { call, path } from "../api.js";
import { FillButton } from "../controls/fill.js";
import { useAnswer, useWatch } from "../data.js";
import { Message, keyed, useDictionary } from "../fix.js";
import { DASH, day, pair, shares, sharesOrBlank, timeOfDay, words } from "../format.js";
import { Button, useAction } from "../forms.js";
import { html, useState } from "../html.js";
import { Badge, Empty, Facts, Panel, Side, Theirs, toneOf } from "../parts.js";
import { go, href } from "../place.js";
import { Status, instructionsOf } from "./blotter.js";

const SETTLING_MS = 500; // the log is searched once a busy order has paused

export function Explanation({ id }) {
  const { data: order, error } = useWatch(path`/orders/${id}`);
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
    <${Panel} title=${`Order ${order?.order_id ?? id}`} name="explanation" tools=${tools}>
      <div class="scroll">
        ${outcome} ${error && html`<${Empty}>${error}<//>`}
        ${
          order &&
          html`
          <${Standing} order=${order} />
          <h3>Timeline</h3>
          <${Timeline} steps=${order.history} />
          <${Messages} order=${order} />
        `
        }
      </div>
    <//>
  `;
}

function Standing({ order }) {
  const open = order.status === "open";
  const children = order.children.map((child) => shares(child.quantity));
  const session = html`<${Theirs} text=${order.session} />`;
  return html`
    <p class="headline">
      <${Side} side=${order.side} /> ${shares(order.quantity)}${" "}
      <a href=${href("market", order.symbol)}><bdi>${order.symbol}</bdi></a>
      ${order.price && ` at ${order.price}`} <${Status} order=${order} />
    </p>
    <${Facts}
      facts=${{
        ClOrdID: html`<${Theirs} text=${order.cl_ord_id} />`,
        Session: order.session.startsWith("@")
          ? session
          : html`<a href=${href("sessions", order.session)}>${session}</a>`,
        Firm: `${order.mpid}, ${words(order.role)}`,
        Type: order.order_type,
        Instructions: instructionsOf(order),
        "Working price": open && (order.working_price ?? DASH),
        "Display price": open && (order.display_price ?? DASH),
        Children: children.length > 1 && children.join(" + "),
        Reserve: sharesOrBlank(order.reserve),
        Routed: sharesOrBlank(order.routed),
      }}
    />
    <p class="standing">${order.standing}</p>
  `;
}

const Timeline = ({ steps }) => html`
  <ol class="timeline" aria-label="Timeline">
    ${steps.map(
      (step, at) => html`
        <li class=${toneOf(step.event)}>
          <p class="when">
            <time>
              ${day(step.time) !== day(steps[at - 1]?.time ?? step.time) && `${day(step.time)} `}
              ${timeOfDay(step.time, 6)}
            </time>
            ${step.rule && html`<${Badge} tone="accent">Rule ${step.rule}<//>`}
            ${step.pbbo && html`<span>PBBO ${pair(step.pbbo)}</span>`}
          </p>
          <p>${step.text}</p>
        </li>
      `,
    )}
  </ol>
`;

function Messages({ order }) {
  const [asked, askAgain] = useState(0);
  const version = [order.history.length, order.leaves, order.cl_ord_id, asked].join();
  const route = path`/orders/${order.order_id}/messages`;
  const { data, error } = useAnswer(route, { version, delayMs: SETTLING_MS });
  const dictionary = useDictionary(data?.dialect, data?.fix_version);
  const none = data?.dialect
    ? "The end of the session's log has none of this order's messages."
    : "This order did not come by FIX.";
  return html`
    <h3>
      FIX messages
      ${data?.dialect && html`<${Button} onClick=${() => askAgain(asked + 1)}>Refresh<//>`}
    </h3>
    ${keyed(data?.messages ?? []).map(
      ([key, each]) => html`<${Message} key=${key} message=${each} dictionary=${dictionary} />`,
    )}
    ${(error || data?.messages.length === 0) && html`<p class="hint">${error ?? none}</p>`}
  `;
}

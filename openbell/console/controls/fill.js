// A forced fill. One that would fill other orders first asks before it does.

import { call, path } from "../api.js";
import { Dialog } from "../dialog.js";
import { shares } from "../format.js";
import { Button } from "../forms.js";
import { html, useState } from "../html.js";

const others = ({ other_orders: count, other_shares: total }) =>
  `${shares(count)} other order${count > 1 ? "s" : ""}, for ${shares(total)} shares`;

/** `run` is of the `useAction` whose line tells the result. */
export function FillButton({ id, run }) {
  const [asked, ask] = useState(null);
  const route = path`/orders/${id}/fill`;
  /** The book may change after the plan, so the venue is told how far the user agreed to go. */
  async function fill(plan) {
    ask(null);
    const { forced_fill: did } = await call("POST", route, { max_other_orders: plan.other_orders });
    const ahead = did.other_orders ? `, after ${others(did)}` : "";
    return `Filled ${shares(did.shares)} shares of order ${id}${ahead}.`;
  }
  const begin = run(async () => {
    const plan = await call("GET", route);
    return plan.other_orders ? ask({ ...plan, id }) : fill(plan);
  });
  return html`
    <${Button} class="acts" title="Trade against it. Orders ahead of it fill first" onClick=${begin}>
      Fill
    <//>
    ${
      asked?.id === id &&
      html`
        <${Dialog} title="Fill the orders ahead of it too?" onClose=${() => ask(null)}>
          <p>
            To reach ${shares(asked.shares)} shares of order ${id}, the venue must first trade with
            ${" "}<b>${others(asked)}</b>. Their owners get those fills.
          </p>
          <div class="buttons">
            <${Button} onClick=${() => ask(null)}>Fill none<//>
            <${Button} class="danger" onClick=${run(() => fill(asked))}>Fill them all<//>
          </div>
        <//>
      `
    }
  `;
}

// Each firm's use of its risk limits, its blocks, and the kill switch.

import { call, path, query } from "../api.js";
import { useAnswer, useWatch } from "../data.js";
import { Dialog } from "../dialog.js";
import { DASH, shares, words } from "../format.js";
import { Button, Check, Select, useAction, useFields } from "../forms.js";
import { classes, html, useState } from "../html.js";
import { Badge, Panel } from "../parts.js";
import { Table } from "../table.js";

const MONEY = new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" });
const BLOCKS = { kill: "Killed", credit: "Over credit", bulk_cancel: "Blocked itself" };
const COUNTS = { open_and_executed: "Gross credit", open: "Open", executed: "Executed" };
const CANCELS = [
  ["all", "All its orders"],
  ["auction", "Auction-only orders"],
  ["others", "All but auction-only orders"],
  ["none", "None"],
];
const WARNS_FROM = 0.75; // of a limit

const money = (amount) => (amount === null ? DASH : MONEY.format(amount).replace(/\.00$/, ""));
const nameOf = (firm) => (firm.sub_id ? `${firm.mpid}/${firm.sub_id}` : firm.mpid);
const orders = (count) => `${shares(count)} order${count === 1 ? "" : "s"}`;
const routeOf = (firm, rest) => query(path`/firms/${firm.mpid}/` + rest, { sub_id: firm.sub_id });

export const Blocks = ({ firm }) =>
  firm?.blocks.map((name) => html`${" "}<${Badge} tone="bad">${BLOCKS[name] ?? words(name)}<//>`);

function Limits({ firm }) {
  if (!firm.limits) return html`<span class="hint">None</span>`;
  const others = Object.keys(firm.limits).filter((key) => !/credit$|breach_action$/.test(key));
  const listed = others.map((key) => {
    const value = firm.limits[key];
    return ["number", "string"].includes(typeof value) ? `${words(key)} ${shares(value)}` : words(key);
  });
  return html`
    ${firm.credit.map(({ counts, used, limit }) => {
      const share = used / limit;
      return html`
        <p class=${classes("usage", share >= 1 ? "bad" : share >= WARNS_FROM && "warn")}>
          <progress aria-label=${COUNTS[counts]} value=${Math.min(1, share) || 0} />
          ${COUNTS[counts]} ${Math.floor(100 * share) || 0}%: ${money(used)} of ${money(limit)}
        </p>
      `;
    })}
    <span class="hint">${listed.join(", ") || (!firm.credit.length && "None")}</span>
  `;
}

const COLUMNS = [
  { title: "Firm", kind: "list", cell: (firm) => html`<b>${nameOf(firm)}</b><${Blocks} firm=${firm} />` },
  { title: "Open", kind: "number", cell: (firm) => money(firm.open) },
  { title: "Executed", kind: "number", cell: (firm) => money(firm.executed) },
  { title: "Limits", kind: "prose", cell: (firm) => html`<${Limits} firm=${firm} />` },
  {
    title: "Rejects",
    hint: "By its limits and blocks, since the venue started",
    kind: "number",
    cell: (firm) => shares(firm.rejects),
  },
];

export function Firms() {
  const firms = useWatch("/firms").data;
  const [target, aimAt] = useState(null);
  const [run, outcome] = useAction();
  const kill = (choice) =>
    run(async () => {
      aimAt(null);
      const done = await call("POST", routeOf(target, "kill"), choice);
      const left = await call("GET", routeOf(target, "open-orders"));
      return whatItDid(done, left.auction + left.others);
    });
  const unblock = (firm, method, route, body) =>
    run(async () => {
      const { blocks, awaits } = await call(method, routeOf(firm, route), body);
      const by = blocks.map((name) => BLOCKS[name].toLowerCase()).join(", ");
      const needs = awaits.length ? ` It needed the ${awaits[0]} firm's approval.` : "";
      return `${nameOf(firm)} ${by ? `stayed blocked: ${by}` : "was unblocked"}.${needs}`;
    });
  const buttons = (firm) => html`
    ${
      firm.blocks.includes("kill") &&
      html`<${Button} onClick=${unblock(firm, "DELETE", "kill")}>Lift the block<//>`
    }
    ${firm.awaits.map(
      (by) =>
        html`<${Button} onClick=${unblock(firm, "POST", "reinstate", { by })}>Reinstate as ${by} firm<//>`,
    )}
    <${Button} class="danger" onClick=${() => aimAt(firm)}>Kill switch…<//>
  `;
  return html`
    <${Panel} title="Risk" name="firms">
      ${outcome}
      <${Table}
        label="Firms"
        columns=${[...COLUMNS, { title: "", kind: "acts", cell: buttons }]}
        rows=${firms}
        keyOf=${nameOf}
        empty="No firm has a session or limits."
      />
      ${
        firms?.some((firm) => firm.open === null) &&
        html`<footer>A firm's dollars are counted only while it has limits or a block.</footer>`
      }
      ${target && html`<${KillSwitch} firm=${target} onKill=${kill} onClose=${() => aimAt(null)} />`}
    <//>
  `;
}

function KillSwitch({ firm, onKill, onClose }) {
  const [choice, bind] = useFields({ cancel: "all", block: true });
  const { data: open, error } = useAnswer(routeOf(firm, "open-orders"));
  const count = open && { ...open, all: open.auction + open.others, none: 0 };
  const isIdle = choice.cancel === "none" && !choice.block;
  const plan =
    count &&
    `This cancels ${orders(count[choice.cancel])}. It has ${shares(count.all)} open, ` +
      "over all its sessions and venues.";
  return html`
    <${Dialog} title=${`Use the kill switch on ${nameOf(firm)}?`} onClose=${onClose}>
      <${Select} label="Cancel" options=${CANCELS} ...${bind("cancel")} />
      <${Check} label="Block its new orders and replaces" ...${bind("block")} />
      <p>${plan ?? error ?? "Counting its orders…"}</p>
      <div class="buttons">
        <${Button} onClick=${onClose}>Leave it<//>
        <${Button} class="danger" disabled=${isIdle} onClick=${onKill(choice)}>Kill<//>
      </div>
    <//>
  `;
}

function whatItDid(firm, left) {
  const stayed = left - firm.cancelling;
  return [
    `The kill switch cancelled ${orders(firm.cancelled)} of ${nameOf(firm)}`,
    firm.blocks.includes("kill") ? " and blocked it." : ".",
    firm.cancelling > 0 && ` ${orders(firm.cancelling)} waited for routed shares to come back.`,
    stayed > 0 && ` ${orders(stayed)} stayed open.`,
  ]
    .filter(Boolean)
    .join("");
}

// The order ticket. What it offers comes from the rulebook, for the chosen role.

import { call, given, query } from "../api.js";
import { useAnswer, useLastKnown } from "../data.js";
import { termLabel, words } from "../format.js";
import { Check, Field, Select, asTheyAre, numeric, useAction, useFields } from "../forms.js";
import { html, useRef } from "../html.js";
import { Result } from "./result.js";
import { Tags } from "./tags.js";

const SIDES = ["buy", "sell", ["short", "Sell short"], ["short_exempt", "Short exempt"]];
const SESSIONS = [
  ["", "All allowed"],
  ["core", "Core"],
  ["early", "Early"],
  ["late", "Late"],
  ["early core", "Early and Core"],
  ["core late", "Core and Late"],
];
// An order has at most one instruction of each of these sets.
const RIVALS = [/^stp[nodc]$/, /^cancel_(if_repriced|at_band)$/];

export function Ticket({ venue, symbol, info, picker, shown }) {
  const [form, bind, set] = useFields({ side: "buy", quantity: "100", role: "member", on: [] });
  const role = venue.roles.includes(form.role) ? form.role : "member";
  const { data, error } = useAnswer(query("/order-types", { role }));
  const types = useLastKnown(data) ?? [];
  const type = types.find((each) => each.name === form.type) ?? types[0];
  const [run, outcome] = useAction();
  const element = useRef();
  if (!type) return html`<p class="outcome failed">${error}</p>`;

  const modifiers = type.modifiers.filter((each) => form.on.includes(each.name));
  const terms = given(Object.assign({}, type.terms, ...modifiers.map((each) => each.terms)));
  const order = orderOf({ ...form, role, symbol }, [type, ...modifiers], terms);
  const missing = ["quantity", ...Object.keys(terms)].find((name) => !(name in order));
  const toggle = (modifier) => (on) => {
    const kept = modifiers.filter((other) => other !== modifier && !rivals(modifier, other));
    set({ on: names(on ? [...kept, modifier] : kept) });
  };
  const near = info?.pbbo[form.side === "buy" ? "bid" : "ask"] ?? info?.previous_close;
  const example = (name) =>
    ["price", "stop", "auction_price"].includes(name) ? near : terms[name];
  const sessions = form.sessions && SESSIONS.find(([value]) => value === form.sessions)[1];
  const sender = [words(role), form.mpid || "STAG", form.cl_ord_id, sessions].filter(Boolean);
  return html`
    <form class="grid" ref=${element} onSubmit=${run(() => enter(order))}>
      <${Select} label="Side" options=${SIDES} ...${bind("side")} />
      ${picker()}
      <${Select}
        label="Order type"
        note=${`Rule ${type.rule}`}
        wide
        options=${asTheyAre(names(types))}
        ...${bind("type")}
        value=${type.name}
      />
      <${Field} label="Shares" required inputmode="numeric" ...${bind("quantity")} />
      ${Object.keys(terms).map(
        (name) => html`
          <${Field}
            key=${name}
            label=${termLabel(name)}
            required
            inputmode="decimal"
            placeholder=${example(name)}
            ...${bind(name)}
          />
        `,
      )}
      <details class="wide">
        <summary>Modifiers <small>${names(modifiers).join(", ")}</small></summary>
        <div class="grid checks">
          ${type.modifiers.map(
            (each) => html`
              <${Check}
                key=${each.name}
                label=${each.name}
                value=${modifiers.includes(each)}
                onValue=${toggle(each)}
              />
            `,
          )}
        </div>
      </details>
      <details class="wide">
        <summary>Sender <small>${sender.join(", ")}</small></summary>
        <div class="grid">
          <${Select} label="Role" options=${venue.roles} ...${bind("role")} value=${role} />
          <${Field} label="MPID" placeholder="STAG" ...${bind("mpid")} />
          <${Field} label="ClOrdID" placeholder="automatic" ...${bind("cl_ord_id")} />
          <${Select} label="Sessions" options=${SESSIONS} ...${bind("sessions")} />
        </div>
      </details>
      <button class="main wide ${order.side}">
        ${words(order.side)} ${symbol}${venue.venues.length > 1 && ` on ${venue.mic}`}
      </button>
      ${outcome}
    </form>
    ${shown && html`<${Tags} order=${order} missing=${missing && termLabel(missing)} form=${element} />`}
  `;
}

const names = (choices) => choices.map((each) => each.name);

const rivals = (...modifiers) =>
  RIVALS.some((set) => modifiers.every((each) => each.instructions.some((name) => set.test(name))));

/** The body of POST /orders. A price stays a string, so that no digit of it is rounded. */
function orderOf(form, chosen, terms) {
  const instructions = [...new Set(chosen.flatMap((each) => each.instructions))];
  if (form.side.startsWith("short")) instructions.push(form.side);
  const typed = Object.entries(terms).map(([name, example]) => [
    name,
    typeof example === "number" ? numeric(form[name]) : form[name]?.trim(),
  ]);
  return given({
    symbol: form.symbol,
    side: form.side === "buy" ? "buy" : "sell",
    quantity: numeric(form.quantity),
    ...Object.fromEntries(typed),
    instructions,
    sessions: form.sessions && form.sessions.split(" "),
    role: form.role,
    mpid: form.mpid?.trim(),
    cl_ord_id: form.cl_ord_id,
    retail_attested: instructions.includes("retail"),
  });
}

async function enter(order) {
  const entered = await call("POST", "/orders", order);
  return html`<${Result} entered=${entered} />`;
}

// Arms faults, lists them, and removes them.

import { call, given, path } from "../api.js";
import { useWatch } from "../data.js";
import { words } from "../format.js";
import { Button, Field, Select, numeric, useAction, useFields } from "../forms.js";
import { html } from "../html.js";
import { Badge } from "../parts.js";
import { asListed } from "../spelling.js";
import { Amend } from "./amend.js";
import { FIELDS, KINDS, TIMING, fieldsOf, lasts, needs } from "./fault-kinds.js";

/** It may yet strike, or its effect is going on. */
export const isSet = (fault) => !fault.spent || fault.in_force;

const NO_TIMING = Object.fromEntries(TIMING.map((name) => [name, ""]));

export function Faults({ faults = [], shown }) {
  const [form, bind, set] = useFields({ kind: "reject_order" });
  const sessions = useWatch(shown ? "/sessions" : null).data ?? [];
  const [run, outcome] = useAction();
  const names = fieldsOf(form.kind);
  const arm = run(async () => {
    const typed = [...names, ...TIMING].map((name) => [name, valueOf(name, form[name])]);
    const fault = { kind: form.kind, ...given(Object.fromEntries(typed)) };
    if (fault.symbol) fault.symbol = await asListed(fault.symbol);
    await call("POST", "/faults", fault);
    set(NO_TIMING); // these fields may be folded away, and must not reach the next fault unseen
  });
  const remove = (route) => run(async () => void (await call("DELETE", route)));
  const field = (name) => {
    const { label, hint, options } = FIELDS[name];
    const endless = name === "count" && form.rate?.trim();
    const required = needs(form.kind, name);
    return options
      ? html`<${Select} key=${name} label=${label} options=${options} ...${bind(name)} />`
      : html`
          <${Field}
            key=${name}
            label=${label}
            required=${required}
            placeholder=${required ? "" : endless ? "no end" : hint}
            list=${name === "session" ? "comp-ids" : undefined}
            ...${bind(name)}
          />
        `;
  };
  return html`
    <form class="grid" onSubmit=${arm}>
      <${Select}
        label="Fault"
        wide
        options=${Object.keys(KINDS)}
        ...${bind("kind")}
        onValue=${(kind) => set({ kind, ...NO_TIMING })}
      />
      <p class="hint wide">${KINDS[form.kind][0]}</p>
      ${names.map(field)}
      <details class="wide">
        <summary>When it strikes <small>${timingOf(typedTiming(form), lasts(form))}</small></summary>
        <div class="grid">${TIMING.map(field)}</div>
      </details>
      <button class="main wide">Arm</button>
      ${outcome}
      <datalist id="comp-ids">
        ${sessions.map((session) => html`<option value=${session.comp_id} />`)}
      </datalist>
    </form>
    <h3>
      Armed faults
      ${faults.length > 0 && html`<${Button} onClick=${remove("/faults")}>Remove all<//>`}
    </h3>
    ${faults.length === 0 && html`<p class="hint">None.</p>`}
    <ul class="armed" aria-label="Armed faults">
      ${faults.map(
        (fault) => html`
          <li key=${fault.fault_id}>
            <b>${words(fault.kind)}</b>
            <${Badge} tone=${isSet(fault) && "warn"}>
              ${fault.in_force ? "In force" : fault.spent ? "Spent" : "Armed"}
            <//>
            <${Button} onClick=${remove(path`/faults/${fault.fault_id}`)}>Remove<//>
            <p class="hint"><bdi>${describe(fault)}</bdi></p>
          </li>
        `,
      )}
    </ul>
    <${Amend} />
  `;
}

function valueOf(name, typed = "") {
  if (name === "poss_dup") return typed && typed === "true";
  return FIELDS[name].text || FIELDS[name].options ? typed.trim() : numeric(typed);
}

function typedTiming(form) {
  const [after, count, rate] = [form.after, form.count, form.rate].map((text) => numeric(text));
  return { after, rate, count: count === "" ? (rate === "" ? 1 : null) : count };
}

/** A count of null has no end. */
function timingOf({ after, count, rate }, isLasting) {
  const isEndless = count === null || isLasting;
  const times = isEndless ? "until removed" : count === 1 ? "once" : `${count} times`;
  const parts = [after && `after ${after}`, rate && rate !== 1 && `chance ${rate}`, times];
  return parts.filter(Boolean).join(", ");
}

function describe(fault) {
  const set = fieldsOf(fault.kind).filter((name) => fault[name] !== null);
  return [
    ...set.map((name) => `${FIELDS[name].label} ${fault[name]}`),
    timingOf(fault, lasts(fault)),
    `struck ${fault.struck} of ${fault.seen} seen`,
  ].join(" · ");
}

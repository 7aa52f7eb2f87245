// Arms faults, lists them, and removes them.

import { call, given, path } from "../api.js";
import { useWatch } from "../data.js";
import { words } from "../format.js";
import { Button, Field, Select, numeric, useAction, useFields } from "../forms.js";
import { html } from "../html.js";
import { Badge } from "../parts.js";
import { Amend } from "./amend.js";
import { FIELDS, KINDS, TIMING, fieldsOf, needs } from "./fault-kinds.js";

const LASTING = ["hold_reports", "throttle", "go_silent"];

/** It may yet strike, or it has struck and lasts until it is removed. */
export const isInForce = (fault) =>
  !fault.spent || (LASTING.includes(fault.kind) && !fault.duration_ms);

export function Faults({ faults = [], shown }) {
  const [form, bind] = useFields({ kind: "reject_order" });
  const sessions = useWatch(shown ? "/sessions" : null).data ?? [];
  const [run, outcome] = useAction();
  const names = fieldsOf(form.kind);
  const arm = run(async () => {
    const typed = [...names, ...TIMING].map((name) => [name, valueOf(name, form[name])]);
    await call("POST", "/faults", { kind: form.kind, ...given(Object.fromEntries(typed)) });
  });
  const remove = (route) => run(async () => void (await call("DELETE", route)));
  const field = (name) => {
    const { label, hint, options } = FIELDS[name];
    const required = needs(form.kind, name);
    return options
      ? html`<${Select} key=${name} label=${label} options=${options} ...${bind(name)} />`
      : html`
          <${Field}
            key=${name}
            label=${label}
            required=${required}
            placeholder=${required ? "" : hint}
            list=${name === "session" ? "comp-ids" : undefined}
            ...${bind(name)}
          />
        `;
  };
  return html`
    <form class="grid" onSubmit=${arm}>
      <${Select} label="Fault" wide options=${Object.keys(KINDS)} ...${bind("kind")} />
      <p class="hint wide">${KINDS[form.kind][0]}</p>
      ${names.map(field)}
      <details class="wide">
        <summary>When it strikes</summary>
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
            <${Badge} tone=${isInForce(fault) && "warn"}>
              ${!fault.spent ? "Armed" : isInForce(fault) ? "In force" : "Spent"}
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

function describe(fault) {
  const set = fieldsOf(fault.kind).filter((name) => fault[name] !== null);
  const timing = [fault.after && `after ${fault.after}`, fault.rate < 1 && `chance ${fault.rate}`];
  return [
    ...set.map((name) => `${name} ${fault[name]}`),
    ...timing.filter(Boolean),
    `struck ${fault.struck} of ${fault.seen} seen`,
  ].join(" · ");
}

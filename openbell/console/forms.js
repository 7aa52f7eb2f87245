// Fields, and forms that call the venue and say how it went. The venue judges the values.

import { words } from "./format.js";
import { classes, html, useRef, useState } from "./html.js";

/** Returns the values, a function that gives a field its props, and one that sets values. */
export function useFields(initial) {
  const [values, setValues] = useState(initial);
  const set = (changes) => setValues((before) => ({ ...before, ...changes }));
  const bind = (name) => ({
    value: values[name] ?? "",
    onValue: (value) => set({ [name]: value }),
  });
  return [values, bind, set];
}

/** What is not a number goes as it was typed, so that the venue's refusal names the field. */
export function numeric(text = "") {
  const plain = /^\d{1,3}(,\d{3})+$/.test(text.trim()) ? text.replaceAll(",", "") : text;
  return /^\d*\.?\d+$/.test(plain.trim()) ? Number(plain) : text.trim();
}

export const Field = ({ label, onValue, wide, ...input }) => html`
  <label class=${classes("field", wide && "wide")}>
    <span>${label}</span>
    <input
      autocomplete="off"
      spellcheck=${false}
      onInput=${(event) => onValue(event.target.value)}
      ...${input}
    />
  </label>
`;

/** An option is an API name, or a pair of a value and its label. */
export const Select = ({ label, note, value, onValue, options, wide }) => html`
  <label class=${classes("field", wide && "wide")}>
    <span>${label}${note && html`<span class="note">${note}</span>`}</span>
    <select aria-label=${label} value=${value} onChange=${(event) => onValue(event.target.value)}>
      ${options
        .map((option) => (Array.isArray(option) ? option : [option, words(option)]))
        .map(([each, text]) => html`<option key=${each} value=${each}>${text}</option>`)}
    </select>
  </label>
`;

export const asTheyAre = (names) => names.map((name) => [name, name]);

export const Check = ({ label, value, onValue }) => html`
  <label class="check">
    <input
      type="checkbox"
      checked=${!!value}
      onChange=${(event) => onValue(event.target.checked)}
    />
    ${label}
  </label>
`;

export const Button = ({ children, ...button }) =>
  html`<button type="button" ...${button}>${children}</button>`;

/**
 * Returns `run` and the line to show. `run(act)` is an event handler: it awaits `act`, one at a
 * time, and shows what that returns or the venue's refusal.
 */
export function useAction() {
  const [outcome, setOutcome] = useState({});
  const busy = useRef(false);
  const run = (act) => async (event) => {
    event?.preventDefault();
    if (busy.current) return;
    busy.current = true;
    try {
      setOutcome({ text: await act() });
    } catch (refusal) {
      setOutcome({ text: refusal.message, failed: true });
    } finally {
      busy.current = false;
    }
  };
  const line = html`
    <p class=${classes("outcome", outcome.failed && "failed")} role="status">${outcome.text}</p>
  `;
  return [run, line];
}

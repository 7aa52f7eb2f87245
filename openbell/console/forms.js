// Fields, and forms that call the venue and say how it went. The venue judges the values.

import { timeOfDay, words } from "./format.js";
import { classes, html, useRef, useState } from "./html.js";
import { inLabels, reveal } from "./labels.js";
import { era, venueTime } from "./link.js";
import { useStore } from "./store.js";

const CONFLICT = 409;
const PATIENCE_MS = 400;
const WAITING = "Waiting for the venue…";

/**
 * Returns the values, a function that gives a field its props, and one that sets values. Name a
 * field by its key in the API, and a refusal will call it by its label.
 */
export function useFields(initial) {
  const [values, setValues] = useState(initial);
  const set = (changes) => setValues((before) => ({ ...before, ...changes }));
  const bind = (name) => ({
    name,
    value: values[name] ?? "",
    onValue: (value) => set({ [name]: value }),
  });
  return [values, bind, set];
}

/** What is not a number goes as it was typed, so that the venue's refusal names the field. */
export function numeric(text = "") {
  const plain = /^\d{1,3}(,\d{3})+$/.test(text.trim()) ? text.replaceAll(",", "") : text;
  return /^[-+]?\d*\.?\d+$/.test(plain.trim()) ? Number(plain) : text.trim();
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

/** An option is an API name, or a pair of a value and its label. `more` ends a list that is cut. */
export const Select = ({ label, name, note, value, onValue, options, more, wide }) => html`
  <label class=${classes("field", wide && "wide")}>
    <span>${label}${note && html`<span class="note">${note}</span>`}</span>
    <select
      aria-label=${label}
      name=${name}
      value=${value}
      onChange=${(event) => onValue(event.target.value)}
    >
      ${options
        .map((option) => (Array.isArray(option) ? option : [option, words(option)]))
        .map(([each, text]) => html`<option key=${each} value=${each}>${text}</option>`)}
      ${more && html`<option disabled>${more}</option>`}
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

// The venue answers faster than a double click, so waiting for the answer does not stop its second
// half. That half may also land on another button, which has moved under the pointer meanwhile.
let isRepeat = false;
addEventListener("keydown", (event) => (isRepeat = event.repeat), true);
addEventListener("keyup", () => (isRepeat = false), true);
addEventListener(
  "click",
  (event) => {
    if (!event.detail) return; // Enter in a field sends its form by such a click
    isRepeat = event.detail > 1;
    setTimeout(() => (isRepeat = false));
  },
  true,
);

/**
 * Returns `run` and the line to show. `run(act)` is an event handler: it awaits `act`, one at a
 * time, and shows what that returns or the venue's refusal. A double click or a held key counts
 * once, unless it `repeats`. The line goes when the venue is reset, unless it `lasts`.
 */
export function useAction({ lasts = false } = {}) {
  const [outcome, setOutcome] = useState({});
  const busy = useRef(false);
  const now = useStore(era);
  const run =
    (act, { repeats = false } = {}) =>
    async (event) => {
      event?.preventDefault();
      if (busy.current || (isRepeat && !repeats)) return;
      busy.current = true;
      const form = event?.target?.closest?.("form");
      const waiting = setTimeout(setOutcome, PATIENCE_MS, { text: WAITING, era: era.value });
      try {
        setOutcome({ text: await act(), era: era.value });
      } catch (refusal) {
        reveal(refusal.message, form);
        // Such a refusal tells how things stand, which may change while the line is still up.
        const when = refusal.status === CONFLICT && timeOfDay(venueTime.value, 0);
        const text = (when ? `Refused at ${when}: ` : "") + inLabels(refusal.message, form);
        setOutcome({ text, failed: true, era: era.value });
      } finally {
        clearTimeout(waiting);
        busy.current = false;
      }
    };
  const { text, failed } = lasts || outcome.era === now ? outcome : {};
  const line = html`<p class=${classes("outcome", failed && "failed")} role="status">${text}</p>`;
  return [run, line];
}

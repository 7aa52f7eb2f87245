// Keyboard shortcuts, and the dialog that lists them.

import { Dialog } from "./dialog.js";
import { Button } from "./forms.js";
import { html } from "./html.js";
import { dock, go } from "./place.js";
import { Store, useStore } from "./store.js";
import { switchTheme } from "./theme.js";

export const showingKeys = new Store(false);

export const toggleDock = () => dock.set(dock.value ? "" : "ticket");

/** Once the page has been drawn again. */
const focus = (selector) => setTimeout(() => document.querySelector(selector)?.focus());

function openControl(name) {
  dock.set(name);
  focus(`#control-${name} :is(input, select, button)`);
}

const SHORTCUTS = new Map([
  ["m", ["Market", () => go("market")]],
  ["o", ["Orders", () => go("orders")]],
  ["s", ["Sessions", () => go("sessions")]],
  ["/", ["Search this view", () => focus("main input[type=search]")]],
  ["l", ["Go to the ladder, or to the view's list", () => focus(".primary tr[tabindex='0']")]],
  ["t", ["Order ticket", () => openControl("ticket")]],
  ["a", ["Away quotes", () => openControl("away")]],
  ["v", ["Clock, halts and reset", () => openControl("venue")]],
  ["f", ["Faults", () => openControl("faults")]],
  ["c", ["Show or hide the controls", toggleDock]],
  ["d", ["Light or dark", switchTheme]],
  ["?", ["This list", () => showingKeys.set(true)]],
]);
const CONTROL_KEYS = ["t", "a", "v", "f", "c"];
const OTHER_KEYS = [
  ["↑ ↓", "Walk a table"],
  ["Enter", "Open a row, or send a form"],
  ["Esc", "Leave a field, and clear a search"],
];

/** The browser would empty a search field without a word, once it has lost the focus. */
function leave(event) {
  const field = event.target;
  if (field.type === "search") {
    event.preventDefault();
    field.value = "";
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  field.blur();
}

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (document.querySelector("dialog[open]")) return;
  if (event.target.matches("select, input:not([type=checkbox])")) {
    if (event.key === "Escape") leave(event);
  } else if (SHORTCUTS.has(event.key)) {
    event.preventDefault();
    SHORTCUTS.get(event.key)[1]();
  }
});

/** A `past` moment has no controls. */
export function KeyList({ past }) {
  if (!useStore(showingKeys)) return null;
  const close = () => showingKeys.set(false);
  const shortcuts = [...SHORTCUTS].filter(([key]) => !past || !CONTROL_KEYS.includes(key));
  const rows = [...shortcuts.map(([key, [text]]) => [key, text]), ...OTHER_KEYS];
  return html`
    <${Dialog} title="Keyboard" onClose=${close}>
      <dl class="keys">
        ${rows.map(([key, text]) => html`<dt><kbd>${key}</kbd></dt><dd>${text}</dd>`)}
      </dl>
      <div class="buttons"><${Button} onClick=${close}>Close<//></div>
    <//>
  `;
}

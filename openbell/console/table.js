// A table whose rows can be walked with the arrow keys, and chosen with Enter or a click.

import { classes, html, useState } from "./html.js";
import { Empty } from "./parts.js";

const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -1e9, End: 1e9 };

/**
 * A column is `{title, cell(row), kind, hint}`, where `kind` is its cells' class.
 * With `onChoose`, the table is one stop for the Tab key: its chosen row, or else row `entry`.
 */
export function Table({ label, columns, rows, keyOf, chosen, onChoose, rowClass, entry, empty }) {
  const [focused, setFocused] = useState();
  const keys = rows?.map(keyOf) ?? [];
  const stop = [focused, chosen, entry, keys[0]].find((key) => keys.includes(key));
  const choosing = (row, key) => ({
    tabindex: key === stop ? 0 : -1,
    "aria-selected": key === chosen,
    onFocus: () => setFocused(key),
    // The second half of a double click would close what the first has opened.
    onClick: (event) => event.detail > 1 || event.target.closest("a, button") || onChoose(row),
    onKeyDown: walk,
  });
  return html`
    <div class="scroll">
      <table aria-label=${label} role=${onChoose && "grid"}>
        <thead>
          <tr>
            ${columns.map(
              ({ title, kind, hint }) => html`<th class=${kind} title=${hint}>${title}</th>`,
            )}
          </tr>
        </thead>
        <tbody>
          ${rows?.map(
            (row, at) => html`
              <tr
                key=${keys[at]}
                class=${classes(rowClass?.(row))}
                ...${onChoose && choosing(row, keys[at])}
              >
                ${columns.map(({ cell, kind }) => html`<td class=${kind}>${cell(row)}</td>`)}
              </tr>
            `,
          )}
        </tbody>
      </table>
      ${rows?.length === 0 && empty && html`<${Empty}>${empty}<//>`}
    </div>
  `;
}

function walk(event) {
  const row = event.currentTarget;
  if (event.target !== row) return;
  if (event.key === "Enter" || event.key === " ") {
    row.click();
  } else if (event.key in STEPS) {
    const { rows } = row.parentNode;
    rows[Math.max(0, Math.min(rows.length - 1, row.sectionRowIndex + STEPS[event.key]))].focus();
  } else {
    return;
  }
  event.preventDefault();
}

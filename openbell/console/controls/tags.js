// The FIX tags that a ticket stands for, spelled by the venue.

import { query } from "../api.js";
import { useAnswer } from "../data.js";
import { FieldTable, Raw, useDictionary } from "../fix.js";
import { Select } from "../forms.js";
import { html, useState } from "../html.js";
import { inLabels } from "../labels.js";

const TYPING_MS = 100;

export function Tags({ order, missing, form }) {
  const [dialect, setDialect] = useState("standard");
  const route = missing ? null : query("/orders/tags", { dialect });
  const { data, error } = useAnswer(route, { body: order, delayMs: TYPING_MS });
  const dictionary = useDictionary(dialect, "FIX.4.2");
  const fields = data?.map(({ tag, value }) => [String(tag), value]);
  return html`
    <section class="tags" aria-label="FIX tags">
      <h3>
        FIX tags
        <${Select}
          label="Dialect"
          value=${dialect}
          onValue=${setDialect}
          options=${["standard", "pillar"]}
        />
      </h3>
      ${missing && html`<p class="hint">Fill in the ${missing.toLowerCase()} to see them.</p>`}
      ${error && html`<p class="outcome failed">${inLabels(error, form.current)}</p>`}
      ${
        fields &&
        html`
        <${FieldTable} fields=${fields} dictionary=${dictionary} />
        <${Raw} pieces=${fields.map((field) => field.join("="))} />
      `
      }
    </section>
  `;
}

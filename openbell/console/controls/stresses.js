// Starts and ends the live market's stresses. Any other market has none, and gets no form.

import { call, given, path } from "../api.js";
import { useLastKnown, useWatch } from "../data.js";
import { datedTime, words } from "../format.js";
import { Button, Field, Select, numeric, useAction, useFields } from "../forms.js";
import { html } from "../html.js";
import { venueTime } from "../link.js";
import { Badge, Facts } from "../parts.js";
import { useStore } from "../store.js";

/** What each does, and its keys with the values that the venue takes for empty ones. */
export const STRESSES = {
  jump: ["The value moves at once.", { move: 0.05 }],
  trend: ["The value moves steadily, and stays there.", { move: 0.02, duration_s: 3600 }],
  flash_crash: ["The value falls fast, and recovers.", { move: -0.15, duration_s: 300 }],
  volatility: ["Moves and the spread are larger.", { factor: 3, duration_s: 600 }],
  volume: ["More orders trade, in a narrower spread.", { factor: 3, duration_s: 600 }],
  spread: ["The spread widens.", { factor: 3, duration_s: 600 }],
};
const LABELS = { move: "Move (0.05 is 5%)", factor: "Factor", duration_s: "Duration (s)" };
const PERCENT = new Intl.NumberFormat("en-US", {
  style: "percent",
  signDisplay: "exceptZero",
  maximumFractionDigits: 2,
});

export function Stresses({ symbol, shown }) {
  const { data, error } = useWatch(shown && symbol ? path`/symbols/${symbol}/live` : null);
  const isLive = useLastKnown(data ? true : error && false);
  const [form, bind] = useFields({ kind: "jump" });
  const [run, outcome] = useAction();
  if (!isLive) return null;

  const [about, defaults] = STRESSES[form.kind];
  const route = path`/symbols/${symbol}/stresses`;
  const start = run(async () => {
    const typed = Object.keys(defaults).map((name) => [name, numeric(form[name])]);
    const at = form.at?.trim();
    await call("POST", route, given({ kind: form.kind, ...Object.fromEntries(typed), at }));
    return `${words(form.kind)} in ${symbol} was ${at ? `set for ${at}` : "started"}.`;
  });
  const end = run(async () => {
    await call("DELETE", route);
    return `Ended the stresses of ${symbol}.`;
  });
  const stresses = data?.stresses ?? [];
  return html`
    <h3>
      Stress ${symbol} ${stresses.length > 0 && html`<${Button} onClick=${end}>End all<//>`}
    </h3>
    <form class="grid" onSubmit=${start}>
      <div class="wide">
        <${Facts} facts=${{ "Value without users": data?.value, "Users' impact": data?.impact }} />
      </div>
      <${Select} label="Stress" options=${Object.keys(STRESSES)} ...${bind("kind")} />
      <${Field} label="Starts at" placeholder="now" ...${bind("at")} />
      <p class="hint wide">${about}</p>
      ${Object.entries(defaults).map(
        ([name, value]) =>
          html`<${Field} key=${name} label=${LABELS[name]} placeholder=${value} ...${bind(name)} />`,
      )}
      <button class=${"duration_s" in defaults ? "wide" : ""}>Start</button>
      ${outcome}
    </form>
    <${Standing} stresses=${stresses} />
  `;
}

function Standing({ stresses }) {
  const now = Date.parse(useStore(venueTime));
  const state = ({ start, end }) =>
    Date.parse(start) > now ? "To come" : Date.parse(end) > now ? "Under way" : "Over";
  return html`
    <ul class="armed" aria-label="Stresses">
      ${stresses.map(
        (each) => html`
          <li>
            <b>${words(each.kind)}</b>
            ${each.move === null ? `× ${each.factor}` : PERCENT.format(each.move)}
            <${Badge} tone=${state(each) === "Under way" && "warn"}>${state(each)}<//>
            <p class="hint">
              ${datedTime(each.start, 0)}${each.end !== each.start && ` to ${datedTime(each.end, 0)}`}
            </p>
          </li>
        `,
      )}
    </ul>
  `;
}

// One session's execution quality and conduct findings so far. The journal is read on request.

import { query } from "../api.js";
import { useAnswer } from "../data.js";
import { DASH, datedTime, shares } from "../format.js";
import { Button } from "../forms.js";
import { html, useEffect, useState } from "../html.js";
import { venueTime } from "../link.js";
import { Empty, Facts, OrderLink, Panel, Side, Theirs } from "../parts.js";
import { Table } from "../table.js";

const MOST_PARENTS = 200;

const known = (write) => (value) => (value === null ? DASH : write(value));
const price = known((value) => value.toFixed(4).replace(/0{1,2}$/, ""));
const percent = known((value) => `${(100 * value).toFixed(1)}%`);
const signed = known((value) => `${value > 0 ? "+" : ""}${value.toFixed(2)}`);
const figure = (title, name, write, hint) => ({
  title,
  hint,
  kind: "number",
  cell: (parent) => write(parent[name]),
});

const COLUMNS = [
  { title: "Start", cell: (parent) => datedTime(parent.start, 0) },
  { title: "Symbol", cell: (parent) => html`<${Theirs} text=${parent.symbol} />` },
  { title: "Side", cell: (parent) => html`<${Side} side=${parent.side} />` },
  figure("Orders", "orders", shares),
  figure("Filled", "filled", shares),
  figure("Fill rate", "fill_rate", percent, "Of the shares ordered"),
  figure("Average", "average_price", price),
  figure("vs arrival", "arrival_bps", signed, "Cost against the first order's midpoint, in bps"),
  figure("vs VWAP", "vwap_bps", signed, "Cost against the VWAP up to the last fill, in bps"),
];

const keyOf = (parent) => [parent.day, parent.symbol, parent.side].join();

export function SessionReport({ compId, isUnknown }) {
  const [asked, setAsked] = useState(0);
  const answer = useAnswer(query("/report", { session: compId }), { version: asked });
  const [read, setRead] = useState(null); // the venue time of the answer; null while one is awaited
  useEffect(() => setRead(answer.data || answer.error ? venueTime.value : null), [answer]);
  const refresh = () => (setRead(null), setAsked(asked + 1));
  // The journal has nothing against a misspelt name, which must not pass for a clean report.
  const unknown = isUnknown && answer.data?.executions.length === 0 && `unknown session ${compId}`;
  const report = !unknown && answer.data;
  const trouble = answer.error ?? unknown;
  const tools = html`
    <span class="hint" role="status">
      ${read ? report && `Read at ${datedTime(read, 0)}` : "Reading the journal…"}
    </span>
    <${Button} onClick=${() => read && refresh()}>Refresh<//>
  `;
  return html`
    <${Panel} title="Quality and conduct" name="report" tools=${tools}>
      ${trouble && html`<${Empty}>There is no report: ${trouble}.<//>`}
      ${
        report &&
        html`
        <div class="scroll">
          ${report.notes.map((note) => html`<p class="hint">${note}</p>`)}
          <${Quality} parents=${report.executions} />
          <h3>Conduct</h3>
          ${report.findings.map((finding) => html`<${Finding} finding=${finding} />`)}
          ${!report.findings.length && html`<p class="hint">Nothing was found.</p>`}
        </div>
      `
      }
    <//>
  `;
}

function Quality({ parents }) {
  const [chosen, choose] = useState();
  if (!parents.length) return html`<p class="hint">The session has sent no orders.</p>`;
  const rows = parents.slice(-MOST_PARENTS).reverse();
  const parent = rows.find((each) => keyOf(each) === chosen) ?? rows[0];
  return html`
    <${Table}
      label="Execution quality"
      columns=${COLUMNS}
      rows=${rows}
      keyOf=${keyOf}
      chosen=${keyOf(parent)}
      onChoose=${(each) => choose(keyOf(each))}
    />
    <${Facts} facts=${factsOf(parent)} />
    <p class="hint">
      Costs, spreads and markouts are in basis points. A positive cost is a loss, and a positive
      ${" "}spread or markout is a gain.
      ${parents.length > rows.length && ` These are the latest ${rows.length} of ${parents.length}.`}
    </p>
  `;
}

/** A figure that is not known yet is left out. */
function factsOf(parent) {
  const shown = (name, write) => parent[name] !== null && write(parent[name]);
  const markouts = Object.keys(parent).flatMap((name) => {
    const seconds = /^markout_(\d+)s_bps$/.exec(name)?.[1];
    return seconds ? [[`Markout at ${seconds} s`, shown(name, signed)]] : [];
  });
  const markets = Object.entries(parent.by_market).filter(([, each]) => each.filled);
  const close = parent.close_from === "auction" ? "the close" : "the last sale";
  return {
    "Shares ordered": shares(parent.ordered),
    Rejected: parent.rejected > 0 && shares(parent.rejected),
    "Arrival price": shown("arrival_price", price),
    VWAP: shown("vwap", price),
    [`Cost against ${close}`]: shown("close_bps", signed),
    "Cost of own impact": shown("impact_bps", signed),
    Participation: shown("participation", percent),
    "Time to fill": shown("time_to_fill_s", (value) => `${value.toFixed(3)} s`),
    "Spread captured": shown("spread_captured_bps", signed),
    ...Object.fromEntries(markouts),
    "Fees, $": shown("fees", (value) => value.toFixed(2)),
    "Filled on": markets.map(([mic, each]) => `${mic} ${shares(each.filled)}`).join(", "),
  };
}

function Finding({ finding: { title, count, examples } }) {
  const more = count - examples.length;
  return html`
    <details class="finding" open>
      <summary><b>${title}</b>: ${shares(count)}</summary>
      <ol>
        ${examples.map(
          ({ time, text, order_ids: ids, more_orders: unnamed }) => html`
            <li>
              <time class="hint">${datedTime(time)}</time>${" "}<bdi>${text}</bdi>
              ${ids.map((id) => html`${" "}<${OrderLink} id=${id}>Order ${id}<//>`)}
              ${unnamed > 0 && html`${" "}<span class="hint">and ${shares(unnamed)} more</span>`}
            </li>
          `,
        )}
        ${more > 0 && html`<li class="hint">and ${shares(more)} more</li>`}
      </ol>
    </details>
  `;
}

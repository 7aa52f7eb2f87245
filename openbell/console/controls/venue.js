// The clock, a symbol's trading state, and reset.

import { call, path } from "../api.js";
import { Dialog } from "../dialog.js";
import { day, timeOfDay, words } from "../format.js";
import { Button, Field, Select, useAction, useFields } from "../forms.js";
import { html, useState } from "../html.js";

const STEPS = { "+1 ms": 1, "+1 s": 1000, "+1 min": 60_000, "+1 h": 3_600_000 };
const HALTS = [
  "news_pending",
  "news_released",
  "imbalance",
  "luld_pause",
  "equipment",
  "regulatory",
];

export const VenueControls = ({ venue, symbol, picker }) => html`
  <${Clock} alwaysOpen=${venue.clock.always_open} />
  <${Trading} symbol=${symbol} picker=${picker} />
  <${Reset} />
`;

function Clock({ alwaysOpen }) {
  const [{ to = "" }, bind] = useFields({});
  const [run, outcome] = useAction();
  const move = (body) =>
    run(async () => {
      const { time } = await call("POST", "/clock", body);
      return `The clock is at ${day(time)} ${timeOfDay(time)}.`;
    });
  return html`
    <h3>Clock</h3>
    <form class="grid" onSubmit=${move({ to: to.trim() })}>
      <${Field} label="Move to" required placeholder="15:50:00" ...${bind("to")} />
      <button>Move</button>
      <div class="buttons wide">
        ${Object.entries(STEPS).map(
          ([label, ms]) => html`<${Button} onClick=${move({ advance_ms: ms })}>${label}<//>`,
        )}
      </div>
      ${outcome}
      ${alwaysOpen && html`<p class="hint wide">Always open: no auction falls due.</p>`}
    </form>
  `;
}

function Trading({ symbol, picker }) {
  const [{ condition, lower = "", upper = "" }, bind] = useFields({ condition: HALTS[0] });
  const [run, outcome] = useAction();
  const tell = (method, route, body) =>
    run(async () => describe(await call(method, path`/symbols/${symbol}/${route}`, body)));
  const setBands = tell("PUT", "luld", { lower: lower.trim(), upper: upper.trim() });
  const restrict = (active) => tell("PUT", "short-sale-restriction", { active });
  return html`
    <h3>Trading state</h3>
    <form class="grid" onSubmit=${setBands}>
      ${picker()}
      <${Select} label="Halt condition" options=${HALTS} ...${bind("condition")} />
      <${Button} class="danger" onClick=${tell("POST", "halt", { condition })}>Halt<//>
      <${Button} onClick=${tell("POST", "resume", {})}>Resume<//>
      <${Button} onClick=${restrict(true)}>Short sale test on<//>
      <${Button} onClick=${restrict(false)}>Short sale test off<//>
      <${Field} label="Lower band" required inputmode="decimal" ...${bind("lower")} />
      <${Field} label="Upper band" required inputmode="decimal" ...${bind("upper")} />
      <button>Set bands</button>
      <${Button} onClick=${tell("DELETE", "luld")}>Lift bands<//>
      ${outcome}
    </form>
  `;
}

function describe({ symbol, state, luld, short_sale_restriction: restricted }) {
  const notes = [
    luld && `bands ${luld.lower} to ${luld.upper}`,
    restricted && "short sale test on",
  ];
  return `${[`${symbol} is ${words(state).toLowerCase()}`, ...notes.filter(Boolean)].join(", ")}.`;
}

function Reset() {
  const [asking, ask] = useState(false);
  const [run, outcome] = useAction();
  const reset = run(async () => {
    ask(false);
    await call("POST", "/reset", {});
    return "The venue is as it was at the start.";
  });
  return html`
    <h3>Start over</h3>
    <div class="grid">
      <${Button} class="danger wide" onClick=${() => ask(true)}>Reset the venue…<//>
      ${outcome}
    </div>
    ${
      asking &&
      html`
      <${Dialog} title="Reset the venue?" onClose=${() => ask(false)}>
        <p>
          Every order, quote and fault is dropped, and the clock goes back to its start. Sessions
          ${" "}stay logged on and get no reports.
        </p>
        <div class="buttons">
          <${Button} onClick=${() => ask(false)}>Keep it<//>
          <${Button} class="danger" onClick=${reset}>Reset<//>
        </div>
      <//>
    `
    }
  `;
}

// The clock, a symbol's trading state, and reset.

import { call, path, query } from "../api.js";
import { Dialog } from "../dialog.js";
import { day, timeOfDay } from "../format.js";
import { Button, Field, Select, useAction, useFields } from "../forms.js";
import { html, useState } from "../html.js";
import { Stresses } from "./stresses.js";

const STEPS = { "+1 ms": 1, "+1 s": 1000, "+1 min": 60_000, "+1 h": 3_600_000 };
const HALTS = [
  "news_pending",
  "news_released",
  "imbalance",
  "luld_pause",
  "equipment",
  "regulatory",
];

export const VenueControls = ({ venue, symbol, picker, shown }) => html`
  <${Clock} alwaysOpen=${venue.clock.always_open} />
  <${Trading} venue=${venue} symbol=${symbol} picker=${picker} />
  <${Stresses} symbol=${symbol} shown=${shown} />
  <${Reset} />
`;

function Clock({ alwaysOpen }) {
  const [{ to = "" }, bind] = useFields({});
  const [run, outcome] = useAction();
  const move = (body) => async () => {
    const { time } = await call("POST", "/clock", body);
    return `Moved the clock to ${day(time)} ${timeOfDay(time)}.`;
  };
  const step = (ms) => run(move({ advance_ms: ms }), { repeats: true });
  return html`
    <h3>Clock</h3>
    <form class="grid" onSubmit=${run(move({ to: to.trim() }))}>
      <${Field} label="Move to" required placeholder="15:50:00" ...${bind("to")} />
      <button>Move</button>
      <div class="buttons wide">
        ${Object.entries(STEPS).map(
          ([label, ms]) => html`<${Button} onClick=${step(ms)}>${label}<//>`,
        )}
      </div>
      ${outcome}
      ${alwaysOpen && html`<p class="hint wide">Always open: no auction falls due.</p>`}
    </form>
  `;
}

function Trading({ venue, symbol, picker }) {
  const [{ condition, lower = "", upper = "" }, bind] = useFields({ condition: HALTS[0] });
  const [run, outcome] = useAction();
  const [first] = venue.venues;
  const tell = (did, method, route, body) =>
    run(async () => {
      await call(method, query(path`/symbols/${symbol}/${route}`, { venue: first }), body);
      return `${did} ${symbol}.`;
    });
  const bands = { lower: lower.trim(), upper: upper.trim() };
  const setBands = tell(`Set bands of ${bands.lower} to ${bands.upper} for`, "PUT", "luld", bands);
  const restrict = (active) =>
    tell(`${active ? "Started" : "Ended"} the short sale test of`, "PUT", "short-sale-restriction", {
      active,
    });
  return html`
    <h3>Trading state</h3>
    <form class="grid" onSubmit=${setBands}>
      ${picker()}
      <${Select} label="Halt condition" options=${HALTS} ...${bind("condition")} />
      <${Button} class="danger" onClick=${tell("Halted", "POST", "halt", { condition })}>Halt<//>
      <${Button} onClick=${tell("Resumed", "POST", "resume", {})}>Resume<//>
      <${Button} onClick=${restrict(true)}>Short sale test on<//>
      <${Button} onClick=${restrict(false)}>Short sale test off<//>
      <${Field} label="Lower band" required inputmode="decimal" ...${bind("lower")} />
      <${Field} label="Upper band" required inputmode="decimal" ...${bind("upper")} />
      <button>Set bands</button>
      <${Button} onClick=${tell("Lifted the bands of", "DELETE", "luld")}>Lift bands<//>
      ${outcome}
      ${venue.venues.length > 1 && html`<p class="hint wide">${first} sets these for every venue.</p>`}
    </form>
  `;
}

function Reset() {
  const [asking, ask] = useState(false);
  const [run, outcome] = useAction({ lasts: true });
  const reset = run(async () => {
    ask(false);
    await call("POST", "/reset", {});
    return "The venue was reset.";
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

// The controls, which stand beside whichever view is open.

import { Button, Select, asTheyAre } from "../forms.js";
import { html } from "../html.js";
import { moreThan } from "../market/symbols.js";
import { chosenSymbol, dock, go, place } from "../place.js";
import { useStore } from "../store.js";
import { AwayForm } from "./away.js";
import { Faults } from "./faults.js";
import { Ticket } from "./ticket.js";
import { VenueControls } from "./venue.js";

const CONTROLS = [
  ["ticket", "Ticket", Ticket],
  ["away", "Quotes", AwayForm],
  ["venue", "Venue", VenueControls],
  ["faults", "Faults", Faults],
];

const show = (name) => () => dock.set(name);

function choose(symbol) {
  if (place.value.view === "market") go("market", symbol);
  else chosenSymbol.set(symbol);
}

/** Every control stays drawn, so that what was typed in one outlasts a look at another. */
export function Dock({ venue, symbols, symbol, names, faults }) {
  const open = useStore(dock);
  const list = { options: asTheyAre(names), more: moreThan(symbols) };
  const picker = () =>
    html`<${Select} label="Symbol" value=${symbol} onValue=${choose} ...${list} />`;
  const props = { venue, symbol, picker, faults, info: symbols.find((it) => it.symbol === symbol) };
  return html`
    <aside class="panel dock" aria-label="Controls" hidden=${!open}>
      <div class="tabs">
        ${CONTROLS.map(
          ([name, title]) =>
            html`<${Button} aria-pressed=${name === open} onClick=${show(name)}>${title}<//>`,
        )}
      </div>
      ${CONTROLS.map(
        ([name, title, Control]) => html`
          <section id="control-${name}" class="scroll" aria-label=${title} hidden=${name !== open}>
            <${Control} ...${props} shown=${name === open} />
          </section>
        `,
      )}
    </aside>
  `;
}

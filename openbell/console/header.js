// The bar across the top: the views, what is running, the clock and the connection.

import { day, timeOfDay, words } from "./format.js";
import { Button, Select, asTheyAre } from "./forms.js";
import { html } from "./html.js";
import { showingKeys, toggleDock } from "./keys.js";
import { link, venueTime } from "./link.js";
import { Badge } from "./parts.js";
import { VIEWS, chosenVenue, dock, href } from "./place.js";
import { useStore } from "./store.js";
import { switchTheme, theme } from "./theme.js";

const LINK_STATES = {
  connecting: ["", "Connecting"],
  live: ["good", "Live"],
  troubled: ["warn", "Not loaded"],
  gone: ["bad", "Disconnected"],
  locked: ["warn", "Token needed"],
};

export function Header({ view, venue, trouble, faults }) {
  const linked = useStore(link).state;
  const state = linked !== "live" ? linked : trouble ? "troubled" : venue ? "live" : "connecting";
  const past = venue?.inspecting;
  const [tone, text] = past && state === "live" ? ["warn", "Read-only"] : LINK_STATES[state];
  const other = useStore(theme) === "dark" ? "Light" : "Dark";
  const docked = useStore(dock) !== "";
  const off = venue?.amendments_off.join(", ");
  return html`
    <header class="top">
      <h1><img src="console/bell.svg" alt="" />openbell</h1>
      <nav class="tabs" aria-label="Views">
        ${VIEWS.map(
          (name) =>
            html`<a href=${href(name)} aria-current=${name === view && "page"}>${words(name)}</a>`,
        )}
      </nav>
      ${faults > 0 && html`<${Badge} tone="warn">${faults} fault${faults > 1 && "s"} set<//>`}
      ${
        venue &&
        html`
        <${VenueChooser} venues=${venue.venues} view=${view} />
        <span class="about" title=${off && `Amendments off: ${off}`}>
          Rulebook <b>${venue.rulebook}${off && "*"}</b>
        </span>
        ${!past && html`<span class="about">FIX <b>${venue.comp_id} :${venue.ports.fix}</b></span>`}
        <${VenueClock} clock=${venue.clock} past=${past} />
      `
      }
      <span class="link" role="status"><${Badge} tone=${tone}>${text}<//></span>
      ${!past && html`<${Button} aria-pressed=${docked} onClick=${toggleDock}>Controls<//>`}
      <${Button} onClick=${switchTheme}>${other}<//>
      <${Button} onClick=${() => showingKeys.set(true)}>Keys<//>
      <a href="docs" target="_blank">API</a>
    </header>
  `;
}

/** With none chosen, a book is the first venue's, and the list of orders is every venue's. */
function VenueChooser({ venues, view }) {
  const chosen = useStore(chosenVenue);
  if (venues.length < 2) return null;
  const all = view === "orders" ? [["", "All venues"]] : [];
  return html`
    <${Select}
      label="Venue shown"
      options=${[...all, ...asTheyAre(venues)]}
      value=${chosen || (all.length ? "" : venues[0])}
      onValue=${(mic) => chosenVenue.set(mic)}
    />
  `;
}

function VenueClock({ clock, past }) {
  const time = useStore(venueTime) ?? clock.time;
  const pace = { manual: "manual", lockstep: "lockstep", realtime: "" }[clock.mode] ?? `× ${clock.speed}`;
  return html`
    <span class="about clock" title="The venue clock, in New York">
      ${day(time)} <b>${timeOfDay(time, clock.speed ? 0 : 3)}</b> ET ${!past && pace}
    </span>
  `;
}

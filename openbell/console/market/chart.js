// The chart's panel: the whole day from the tape, or the PBBO as this page has seen it.

import { useAnswer } from "../data.js";
import { Select, asTheyAre } from "../forms.js";
import { html, useState } from "../html.js";
import { Panel } from "../parts.js";
import { useFilters } from "../place.js";
import { DayChart } from "./day-chart.js";
import { QuoteChart } from "./quote-chart.js";

const DAY = ["day", "Whole day"];
const SPANS = [
  ["60", "PBBO, 1 min"],
  ["300", "PBBO, 5 min"],
  ["1800", "PBBO, 30 min"],
];
const BY_CHANGE = ["0", "PBBO"];

export function Chart({ venue, book }) {
  // A journal's moments come in any order, so the quotes that the page has seen tell no story.
  const kinds = venue.inspecting ? [DAY] : [DAY, ...(venue.clock.speed > 0 ? SPANS : [BY_CHANGE])];
  const [{ chart: wanted, fills: session = "" }, bind, set] = useFilters();
  const kind = kinds.some(([name]) => name === wanted) ? wanted : DAY[0];
  const choose = (value) => set({ chart: value !== DAY[0] && value });
  const tools = html`
    ${kind === DAY[0] && html`<${SessionChooser} ...${bind("fills")} />`}
    ${
      kinds.length > 1 &&
      html`<${Select} label="Chart of" value=${kind} onValue=${choose} options=${kinds} />`
    }
  `;
  return html`
    <${Panel} title="Chart" name="chart" tools=${tools}>
      ${
        kind === DAY[0]
          ? html`<${DayChart} book=${book} session=${session} />`
          : html`<${QuoteChart} book=${book} spanSeconds=${Number(kind)} />`
      }
    <//>
  `;
}

/** The list is read again whenever the user comes to it, since a Logon may have added to it. */
function SessionChooser({ value: session, onValue }) {
  const [visits, setVisits] = useState(0);
  const sessions = useAnswer("/sessions", { version: visits }).data ?? [];
  const names = new Set(["@api", ...sessions.map((each) => each.comp_id), session || "@api"]);
  const visit = () => setVisits(visits + 1);
  return html`
    <span class="fills" onfocusin=${visit} onPointerEnter=${visit}>
      <${Select}
        label="Fills of"
        value=${session}
        onValue=${onValue}
        options=${[["", "Show fills…"], ...asTheyAre([...names])]}
      />
    </span>
  `;
}

// The page: a header, one view, and the controls beside it.

import { render } from "preact";
import { ConnectionNotice } from "./connection.js";
import { Dock } from "./controls/dock.js";
import { isSet } from "./controls/faults.js";
import { useAnswer, useLastKnown, useWatch } from "./data.js";
import { words } from "./format.js";
import { Header } from "./header.js";
import { classes, html, useEffect } from "./html.js";
import { KeyList } from "./keys.js";
import { connect, link, venueDay } from "./link.js";
import { FIRST_SYMBOLS, recordQuotes } from "./market/history.js";
import { MarketView } from "./market/view.js";
import { OrdersView } from "./orders/view.js";
import { chosenSymbol, place } from "./place.js";
import { ClockProgress } from "./progress.js";
import { SessionsView } from "./sessions/view.js";
import { TimeSlider } from "./slider.js";
import { useRespelling } from "./spelling.js";
import { useStore } from "./store.js";

const VIEWS = { market: MarketView, orders: OrdersView, sessions: SessionsView };

function App() {
  const { view, subject } = useStore(place);
  const { state } = useStore(link);
  useStore(venueDay); // On a new day, the times that are shown get their dates.
  const about = useAnswer(state === "live" ? "/venue" : null);
  const venue = useLastKnown(about.data);
  const listed = useWatch(FIRST_SYMBOLS);
  const symbols = useLastKnown(listed.data);
  const trouble = about.error ?? listed.error;
  const faults = useWatch("/faults").data;
  const symbol = useStore(chosenSymbol) || symbols?.[0]?.symbol || "";
  useRespelling(symbol, symbols, (found) => chosenSymbol.set(found));
  const names = [...new Set([...(symbols ?? []).map((info) => info.symbol), symbol])];
  const shared = { venue, symbols, symbol, names: names.filter(Boolean) };
  useEffect(() => {
    document.title = `${view === "market" && symbol ? symbol : words(view)} · openbell`;
  }, [view, symbol]);
  return html`
    <${Header}
      view=${view}
      venue=${venue}
      trouble=${trouble}
      faults=${faults?.filter(isSet).length}
    />
    <${ConnectionNotice} trouble=${trouble} />
    ${venue?.inspecting && html`<${TimeSlider} />`}
    <div class=${classes("desk", (state !== "live" || trouble) && "stale", venue?.inspecting && "past")}>
      ${
        venue &&
        symbols &&
        html`
        <${VIEWS[view]} ...${shared} subject=${subject} />
        ${!venue.inspecting && html`<${Dock} ...${shared} faults=${faults} />`}
      `
      }
    </div>
    ${venue && !venue.inspecting && state === "live" && html`<${ClockProgress} />`}
    <${KeyList} past=${venue?.inspecting} />
  `;
}

recordQuotes();
render(html`<${App} />`, document.getElementById("app"));
connect();

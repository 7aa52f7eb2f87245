// The market view: the symbols, and all that there is to see of one.

import { path } from "../api.js";
import { dollars, millionths } from "../format.js";
import { html } from "../html.js";
import { Empty } from "../parts.js";
import { chosenVenue, useFilters } from "../place.js";
import { useStore } from "../store.js";
import { AwayQuotes } from "./away.js";
import { Chart } from "./chart.js";
import { Imbalance } from "./imbalance.js";
import { Ladder } from "./ladder.js";
import { useLatest } from "./latest.js";
import { Queue } from "./queue.js";
import { Summary } from "./summary.js";
import { SymbolList } from "./symbols.js";
import { Tape } from "./tape.js";

const FIRST_DEPTH = 50;
const PRICE = /^\d{1,9}(\.\d{1,6})?$/;

export function MarketView({ venue: about, symbols, symbol }) {
  // The answer about another venue may come after its book does.
  const venue = { ...about, mic: useStore(chosenVenue) || about.venues[0] };
  const key = `${venue.mic} ${symbol}`;
  return html`
    <main class="market">
      <div class="column">
        <${SymbolList} symbols=${symbols} symbol=${symbol} />
        ${symbol && html`<${Tape} key=${key} venue=${venue} symbol=${symbol} />`}
      </div>
      ${
        symbol
          ? html`<${OneSymbol} key=${key} venue=${venue} symbol=${symbol} />`
          : html`<${Empty}>The venue lists no symbols. POST /symbols adds one.<//>`
      }
    </main>
  `;
}

function OneSymbol({ venue, symbol }) {
  const levels = useLatest(path`/symbols/${symbol}/levels`, "depth", FIRST_DEPTH);
  const { data: book, error } = levels;
  const [{ queue = "" }, , set] = useFilters();
  const opened = PRICE.test(queue) ? millionths(queue) : null;
  const open = (price) => set({ queue: price === null ? "" : dollars(price) });
  if (!book) return html`<${Empty}>${error}<//>`;
  return html`
    <div class="symbol">
      <${Summary} book=${book} />
      <div class="column">
        <${Ladder} book=${book} opened=${opened} onOpen=${open} onMore=${levels.more} />
        <${Queue} book=${book} opened=${opened} onClose=${() => open(null)} />
      </div>
      <div class="column">
        <${Imbalance} book=${book} />
        <${Chart} venue=${venue} book=${book} />
        <${AwayQuotes} venue=${venue} book=${book} />
      </div>
    </div>
  `;
}

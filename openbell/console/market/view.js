// The market view: the symbols, and all that there is to see of one.

import { path, query } from "../api.js";
import { useWatch } from "../data.js";
import { html, useState } from "../html.js";
import { Empty } from "../parts.js";
import { AwayQuotes } from "./away.js";
import { Chart } from "./chart.js";
import { Imbalance } from "./imbalance.js";
import { Ladder } from "./ladder.js";
import { Queue } from "./queue.js";
import { Summary } from "./summary.js";
import { SymbolList } from "./symbols.js";
import { MOST_TRADES, Tape } from "./tape.js";

export function MarketView({ venue, symbols, symbol }) {
  const latest = query("/trades", { symbol, latest: true, limit: MOST_TRADES });
  const trades = useWatch(symbol ? latest : null).data;
  return html`
    <main class="market">
      <div class="column">
        <${SymbolList} symbols=${symbols} symbol=${symbol} />
        <${Tape} trades=${trades} />
      </div>
      ${
        symbol
          ? html`<${OneSymbol} key=${symbol} venue=${venue} symbol=${symbol} trades=${trades} />`
          : html`<${Empty}>The venue lists no symbols. POST /symbols adds one.<//>`
      }
    </main>
  `;
}

function OneSymbol({ venue, symbol, trades }) {
  const { data: book, error } = useWatch(path`/symbols/${symbol}/levels`);
  const [opened, open] = useState(null);
  if (!book) return html`<${Empty}>${error}<//>`;
  return html`
    <div class="symbol">
      <${Summary} book=${book} />
      <div class="column">
        <${Ladder} book=${book} opened=${opened} onOpen=${open} />
        <${Queue} book=${book} opened=${opened} onClose=${() => open(null)} />
      </div>
      <div class="column">
        <${Chart} book=${book} trades=${trades} running=${venue.clock.speed > 0} />
        <${AwayQuotes} book=${book} mic=${venue.mic} />
        <${Imbalance} book=${book} />
      </div>
    </div>
  `;
}

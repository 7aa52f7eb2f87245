// Sets one away market's quote, or the consolidated last sale.

import { call, path } from "../api.js";
import { useAnswer } from "../data.js";
import { pair } from "../format.js";
import { Button, Check, Field, numeric, useAction, useFields } from "../forms.js";
import { html, useLayoutEffect } from "../html.js";
import { dock } from "../place.js";
import { Store } from "../store.js";

const USUAL_MICS = ["ARCX", "XBOS", "XPHL", "MEMX", "EPRL", "LTSE"];
const SOURCES = { live: "The live market", random: "The random source", replay: "The replay" };

const edited = new Store(null);

/** Opens the form on a quote as it now stands. */
export function editQuote(quote) {
  dock.set("away");
  edited.set({ ...quote });
}

const formOf = (quote) => ({
  mic: quote.mic,
  bid: quote.bid ?? "",
  ask: quote.ask ?? "",
  bid_size: String(quote.bid_size || ""),
  ask_size: String(quote.ask_size || ""),
  firm: quote.firm ?? true,
});

/** The venue would explain these by its paths and its JSON, which the form does not show. */
function check(mic, quote) {
  if (!/^[A-Z0-9]{4}$/.test(mic)) {
    throw new Error(`mic: '${mic}' should be four letters or digits, such as XNAS`);
  }
  for (const [side, word] of Object.entries({ bid: "bid", ask: "offer" })) {
    if (quote[`${side}_size`] === 0) {
      throw new Error(`${side}_size: should be above 0. For no ${word}, leave \`${side}\` empty`);
    }
  }
}

export function AwayForm({ venue, symbol, info, picker }) {
  const [form, bind, set] = useFields(formOf({ mic: USUAL_MICS[0] }));
  useLayoutEffect(() => edited.follow((quote) => set(formOf(quote))), []);
  const [run, outcome] = useAction();
  const source = useAnswer(symbol ? path`/symbols/${symbol}/away` : null).data;
  const mic = form.mic.trim().toUpperCase();
  const lasts = (name) => !source?.markets.includes(name) && !venue.venues.includes(name);
  const spare = USUAL_MICS.find(lasts);
  useLayoutEffect(() => {
    if (spare && mic === USUAL_MICS[0] && !form.bid && !form.ask) set({ mic: spare });
  }, [spare]);
  const lot = String(info?.round_lot ?? 100);
  const side = (name) =>
    form[name].trim() && {
      [name]: form[name].trim(),
      [`${name}_size`]: numeric(form[`${name}_size`].trim() || lot),
    };
  const put = (quote) =>
    run(async () => {
      check(mic, quote);
      const { pbbo } = await call("PUT", path`/symbols/${symbol}/away/${mic}`, quote);
      const done = quote.bid || quote.ask ? "set" : "withdrawn";
      return `${mic}'s quote was ${done}, which made the PBBO of ${symbol} ${pair(pbbo)}.`;
    });
  return html`
    <form class="grid" onSubmit=${put({ ...side("bid"), ...side("ask"), firm: form.firm })}>
      <${Field} label="Market (MIC)" required maxlength="4" ...${bind("mic")} />
      ${picker()}
      <${Field} label="Bid" inputmode="decimal" placeholder="none" ...${bind("bid")} />
      <${Field} label="Offer" inputmode="decimal" placeholder="none" ...${bind("ask")} />
      <${Field} label="Bid size" inputmode="numeric" placeholder=${lot} ...${bind("bid_size")} />
      <${Field} label="Offer size" inputmode="numeric" placeholder=${lot} ...${bind("ask_size")} />
      <div class="wide">
        <${Check} label="Firm: it fills the orders routed to it" ...${bind("firm")} />
      </div>
      ${
        source?.markets.includes(mic) &&
        html`
        <p class="wide warn" role="note">
          ${SOURCES[source.mode]} quotes ${mic}, and will replace your quote at its next change.
          ${spare && ` It leaves ${spare} alone.`}
        </p>
      `
      }
      <button class="main">Set quote</button>
      <${Button} onClick=${put({})}>Withdraw<//>
      ${outcome}
      <p class="hint wide">Choose a row of the away markets to edit its quote.</p>
    </form>
    <${LastSale} symbol=${symbol} />
  `;
}

function LastSale({ symbol }) {
  const [{ price }, bind] = useFields({});
  const [run, outcome] = useAction();
  const print = run(async () => {
    const info = await call("PUT", path`/symbols/${symbol}/last-sale`, { price: price.trim() });
    return `${symbol} printed at ${info.last_sale}.`;
  });
  return html`
    <h3>A trade on another market</h3>
    <form class="grid" onSubmit=${print}>
      <${Field} label="Last sale" required inputmode="decimal" ...${bind("price")} />
      <button>Print</button>
      ${outcome}
    </form>
  `;
}

// Each market's quote, the venues' first. One that locks or crosses another is marked.

import { editQuote } from "../controls/away.js";
import { DASH, conflict, pair, shares, sharesOrBlank, words } from "../format.js";
import { classes, html } from "../html.js";
import { Badge, Panel, toneOf } from "../parts.js";
import { chooseVenue } from "../place.js";
import { Table } from "../table.js";

const SIDES = ["bid", "bid_size", "ask", "ask_size"];

export function AwayQuotes({ venue, book }) {
  const several = book.venues.length > 1;
  const quotes = quotesOf(book, venue.mic);
  const best = (side, pick) => pick(...quotes.filter((at) => at[side]).map((at) => +at[side]));
  const price = (title, side, top) => ({
    title,
    kind: `number ${side}`,
    cell: (quote) =>
      html`<span class=${classes(+quote[side] === top && "best")}>${quote[side] ?? DASH}</span>`,
  });
  const columns = [
    { title: "Market", kind: "name", cell: (quote) => name(quote, venue.mic) },
    { title: "Size", kind: "number", cell: (quote) => sharesOrBlank(quote.bid_size) },
    price("Bid", "bid", best("bid", Math.max)),
    price("Offer", "ask", best("ask", Math.min)),
    { title: "Size", kind: "number", cell: (quote) => sharesOrBlank(quote.ask_size) },
    several && {
      title: "Volume",
      hint: "The shares that the venue has traded today",
      kind: "number",
      cell: (quote) => quote.isVenue && shares(quote.volume),
    },
    { title: "", kind: "mark", cell: (quote) => marks(quote, quotes, venue.mic, several) },
  ];
  const choose = (quote) => {
    if (quote.isVenue) chooseVenue(quote.mic);
    else if (!venue.inspecting) editQuote(quote);
  };
  const title = several ? "Venues and away markets" : "Away markets";
  return html`
    <${Panel} title=${title} name="away">
      <${Table}
        label=${title}
        columns=${columns.filter(Boolean)}
        rows=${quotes}
        keyOf=${(quote) => `${quote.isVenue} ${quote.mic}`}
        rowClass=${(quote) => several && quote === quotes[book.venues.length] && "first-away"}
        onChoose=${(several || !venue.inspecting) && choose}
      />
      ${quotes.length === 1 && html`<footer>No away market is quoting.</footer>`}
    <//>
  `;
}

/** A venue's row has its own quote. `seen` is what the chosen venue has of it, if that differs. */
function quotesOf(book, ownMic) {
  const isOther = (mic) => mic !== ownMic && book.venues.some((each) => each.mic === mic);
  const venues = book.venues.map(({ mic, bbo, volume, state }) => {
    const seen = book.away.find((quote) => quote.mic === mic) ?? {};
    const differs = mic !== ownMic && SIDES.some((key) => (seen[key] || 0) !== (bbo[key] || 0));
    return { ...bbo, mic, volume, state, isVenue: true, seen: differs && seen };
  });
  return [...venues, ...book.away.filter((at) => (at.bid || at.ask) && !isOther(at.mic))];
}

const name = ({ mic, isVenue }, ownMic) =>
  html`${mic} <small>${isVenue && mic === ownMic && "here"}</small>`;

function marks(quote, quotes, ownMic, several) {
  const { seen, state, firm } = quote;
  const sizes = seen && `${shares(seen.bid_size ?? 0)} × ${shares(seen.ask_size ?? 0)} shares`;
  return [
    several && state && state !== "open" && badge(words(state), toneOf(state)),
    seen && badge("Not seen", "", `${ownMic} acts on ${pair(seen)}, for ${sizes}`),
    firm === false && badge("Not firm", "warn", "An order that is routed to it comes back"),
    conflictMark(quote, quotes),
  ];
}

const badge = (text, tone, title) => html`<${Badge} tone=${tone} title=${title}>${text}<//>`;

function conflictMark(quote, quotes) {
  for (const how of ["crossed", "locked"]) {
    const others = quotes.filter((other) =>
      [conflict(quote.bid, other.ask), conflict(other.bid, quote.ask)].includes(how),
    );
    if (others.length) {
      return badge(words(how), toneOf(how), `With ${others.map((other) => other.mic).join(", ")}`);
    }
  }
  return null;
}

// Each market's quote. One that locks or crosses another is marked.

import { editQuote } from "../controls/away.js";
import { DASH, conflict, sharesOrBlank, words } from "../format.js";
import { classes, html } from "../html.js";
import { Badge, Panel, toneOf } from "../parts.js";
import { Table } from "../table.js";

export function AwayQuotes({ book, mic }) {
  const own = { ...book.bbo, mic, own: true };
  const quotes = [own, ...book.away.filter((quote) => quote.bid || quote.ask)];
  const price = (title, side) => ({
    title,
    kind: `number ${side}`,
    cell: (quote) => html`
      <span class=${classes(quote[side] && quote[side] === book.pbbo[side] && "best")}>
        ${quote[side] ?? DASH}
      </span>
    `,
  });
  const columns = [
    { title: "Market", cell: (quote) => html`${quote.mic} <small>${quote.own && "here"}</small>` },
    { title: "Size", kind: "number", cell: (quote) => sharesOrBlank(quote.bid_size) },
    price("Bid", "bid"),
    price("Offer", "ask"),
    { title: "Size", kind: "number", cell: (quote) => sharesOrBlank(quote.ask_size) },
    { title: "", kind: "mark", cell: (quote) => mark(quote, quotes) },
  ];
  return html`
    <${Panel} title="Away markets" name="away">
      <${Table}
        label="Away markets"
        columns=${columns}
        rows=${quotes}
        keyOf=${(quote) => (quote.own ? "" : quote.mic)}
        onChoose=${(quote) => quote.own || editQuote(quote)}
      />
      ${quotes.length === 1 && html`<footer>No away market is quoting.</footer>`}
    <//>
  `;
}

function mark(quote, quotes) {
  for (const how of ["crossed", "locked"]) {
    const others = quotes.filter((other) =>
      [conflict(quote.bid, other.ask), conflict(other.bid, quote.ask)].includes(how),
    );
    if (others.length) {
      const title = `With ${others.map((other) => other.mic).join(", ")}`;
      return html`<${Badge} tone=${toneOf(how)} title=${title}>${words(how)}<//>`;
    }
  }
  return null;
}

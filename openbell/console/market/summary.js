// One symbol's headline: its state and its main prices.

import { DASH, conflict, dollars, pair, shares, words } from "../format.js";
import { html } from "../html.js";
import { Badge, Facts, State } from "../parts.js";
import { change, trend } from "./symbols.js";

const signed = (amount) => (amount ? (amount > 0 ? "+" : "−") + dollars(Math.abs(amount)) : "");

export function Summary({ book }) {
  const { luld, pbbo } = book;
  const aside = book.last_sale ? signed(change(book)) : `Previous close ${book.previous_close}`;
  return html`
    <section class="panel summary" aria-label="Summary">
      <h2>${book.symbol}</h2>
      <p class="last ${trend(book)}" title="Last sale, and its change on the previous close">
        ${book.last_sale}${" "}
        <small>${aside}</small>
      </p>
      <p class="marks">
        <${State} name=${book.state} />
        ${book.halt && html`<${Badge} tone="bad">${words(book.halt)}<//>`}
        <${State} name=${conflict(pbbo.bid, pbbo.ask)} />
        ${luld?.limit_state && html`<${Badge} tone="warn">Limit state<//>`}
        ${
          book.short_sale_restriction &&
          html`<${Badge} tone="warn" title="The short sale price test is in force">SSR<//>`
        }
        ${!book.listed && html`<${Badge} title="Traded under unlisted trading privileges">UTP<//>`}
      </p>
      <${Facts}
        facts=${{
          PBBO: pair(pbbo),
          "Own BBO": pair(book.bbo),
          "LULD bands": luld && `${luld.lower ?? DASH} to ${luld.upper ?? DASH}`,
          "Volume here": shares(book.volume),
          Session: words(book.phase),
        }}
      />
    </section>
  `;
}

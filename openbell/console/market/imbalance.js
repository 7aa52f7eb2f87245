// The auction imbalance, as last published.

import { DASH, shares, timeOfDay, words } from "../format.js";
import { html } from "../html.js";
import { Badge, Facts, Panel, Side } from "../parts.js";

const sided = (count, side) => html`${shares(count)} ${side && html`<${Side} side=${side} />`}`;

export function Imbalance({ book: { imbalance } }) {
  if (!imbalance) {
    const none = html`<span class="hint">None is being published</span>`;
    return html`<${Panel} title="Auction imbalance" name="imbalance" tools=${none} />`;
  }
  const when = imbalance.auction_time ? ` at ${timeOfDay(imbalance.auction_time, 0)}` : "";
  const tools = html`
    ${imbalance.frozen && html`<${Badge} tone="warn">Frozen<//>`}
    <${Badge} tone="accent">${words(imbalance.auction)}${when}<//>
  `;
  return html`
    <${Panel} title="Auction imbalance" name="imbalance" tools=${tools}>
      <${Facts}
        facts=${{
          Imbalance: sided(imbalance.imbalance, imbalance.side),
          Paired: shares(imbalance.paired),
          Unpaired: sided(imbalance.unpaired, imbalance.unpaired_side),
          Reference: imbalance.reference_price ?? DASH,
          "Book clears at": imbalance.book_clearing_price ?? DASH,
          "Auction clears at": imbalance.auction_clearing_price ?? DASH,
        }}
      />
    <//>
  `;
}

// What is published ahead of an auction: its imbalance, and the DMM's indication.

import { DASH, auctionName, datedTime, shares } from "../format.js";
import { html } from "../html.js";
import { Badge, Facts, Panel, Side } from "../parts.js";

const sided = (count, side) => html`${shares(count)} ${side && html`<${Side} side=${side} />`}`;

export function Imbalance({ book: { imbalance, indication } }) {
  if (!imbalance && !indication) return null;
  const { auction, auction_time: time, frozen, regulatory_side: side } = imbalance ?? indication;
  const tools = html`
    ${frozen && html`<${Badge} tone="warn">Frozen<//>`}
    <${Badge} tone="accent">${auctionName(auction)}${time && ` at ${datedTime(time, 0)}`}<//>
  `;
  const facts = {
    ...(imbalance && figures(imbalance)),
    "DMM's indication": indication && `${indication.low} to ${indication.high}`,
  };
  return html`
    <${Panel} title="Auction imbalance" name="imbalance" tools=${tools}>
      <${Facts} facts=${facts} />
      ${
        side &&
        html`
        <footer>
          <${Badge} tone="warn">Regulatory imbalance<//>${" "}
          The freeze began with one to ${side}, so MOC and LOC Orders may still${" "}
          ${side === "buy" ? "sell" : "buy"}.
        </footer>
      `
      }
    <//>
  `;
}

const figures = (imbalance) => ({
  Imbalance: sided(imbalance.imbalance, imbalance.side),
  Paired: shares(imbalance.paired),
  Unpaired: imbalance.unpaired > 0 && sided(imbalance.unpaired, imbalance.unpaired_side),
  Reference: imbalance.reference_price ?? DASH,
  "All orders clear at": imbalance.book_clearing_price ?? DASH,
  "Closing-only price": imbalance.auction === "close" && (imbalance.auction_clearing_price ?? DASH),
});

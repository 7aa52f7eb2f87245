// Busts or corrects a trade that was chosen on the tape.

import { call, given, path } from "../api.js";
import { shares } from "../format.js";
import { Button, Field, numeric, useAction, useFields } from "../forms.js";
import { html, useEffect, useRef } from "../html.js";
import { era } from "../link.js";
import { OrderLink } from "../parts.js";
import { dock } from "../place.js";
import { Store, useStore } from "../store.js";

const chosen = new Store(null);
era.follow(() => chosen.set(null));

export function amendTrade(trade) {
  dock.set("faults");
  chosen.set(trade);
}

export function Amend() {
  const trade = useStore(chosen);
  return html`
    <h3>Bust or correct a trade</h3>
    ${
      trade
        ? html`<${TradeForm} key=${trade.trade_id} trade=${trade} />`
        : html`<p class="hint">Choose one on the tape.</p>`
    }
  `;
}

function TradeForm({ trade }) {
  const [{ quantity, price = "" }, bind] = useFields({});
  const [run, outcome] = useAction();
  const form = useRef();
  useEffect(() => form.current.elements[0].focus(), [trade]);
  const id = trade.trade_id;
  const bust = run(async () => {
    await call("POST", path`/trades/${id}/bust`, {});
    return trade.auction ? "The whole auction is busted." : `Trade ${id} is busted.`;
  });
  const correct = run(async () => {
    const changes = given({ quantity: numeric(quantity), price: price.trim() });
    const { trade_id: newId } = await call("POST", path`/trades/${id}/correct`, changes);
    return `Trade ${id} is corrected, as trade ${newId}.`;
  });
  return html`
    <form class="grid" ref=${form} onSubmit=${correct}>
      <p class="wide">
        Trade ${id}: ${shares(trade.quantity)} ${trade.symbol} at ${trade.price}<br />
        <${OrderLink} id=${trade.buy_order_id}>Buy order<//> ·${" "}
        <${OrderLink} id=${trade.sell_order_id}>Sell order<//>
      </p>
      <${Field} label="Corrected shares" placeholder=${trade.quantity} ...${bind("quantity")} />
      <${Field} label="Corrected price" placeholder=${trade.price} ...${bind("price")} />
      <button>Correct</button>
      <${Button} class="danger" onClick=${bust}>Bust<//>
      ${outcome}
    </form>
  `;
}

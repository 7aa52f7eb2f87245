// Busts or corrects a print that was chosen on the tape.

import { call, given, path, query } from "../api.js";
import { useWatch } from "../data.js";
import { day, printName, shares } from "../format.js";
import { Button, Field, numeric, useAction, useFields } from "../forms.js";
import { html, useEffect, useRef } from "../html.js";
import { era, venueTime } from "../link.js";
import { OrderLink, State } from "../parts.js";
import { dock } from "../place.js";
import { Store, useStore } from "../store.js";

const chosen = new Store(null);
era.follow(() => chosen.set(null));

export function amendTrade(print) {
  dock.set("faults");
  chosen.set({ ...print });
}

export function Amend() {
  const print = useStore(chosen);
  return html`
    <h3>Bust or correct a trade</h3>
    ${
      print
        ? html`<${TradeForm} key=${print.trade_id} print=${print} />`
        : html`<p class="hint">Choose one on the tape.</p>`
    }
  `;
}

function TradeForm({ print }) {
  const { trade_id: id, symbol, auction } = print;
  const [{ quantity, price = "" }, bind] = useFields({});
  const [run, outcome] = useAction();
  const { status } =
    useWatch(query(path`/symbols/${symbol}/prints/${id}`, { limit: 1 })).data ?? print;
  const isToday = day(useStore(venueTime)) === day(print.time);
  const form = useRef();
  useEffect(() => {
    form.current.scrollIntoView({ block: "nearest" });
    form.current.querySelector("input")?.focus(); // never Bust, which a second Enter would press
  }, [print]);
  const what = `${shares(print.quantity)} ${symbol} at ${print.price}`;
  const dated = isToday ? "" : `, on ${day(print.time)}`;
  const bust = run(async () => {
    await call("POST", path`/trades/${id}/bust`, {});
    return `${printName(print)} was busted: ${what}.`;
  });
  const correct = run(async () => {
    const changes = given({ quantity: numeric(quantity), price: price.trim() });
    const trade = await call("POST", path`/trades/${id}/correct`, changes);
    const now = `${shares(trade.quantity)} at ${trade.price}`;
    return `Trade ${id} was corrected to ${now}, as trade ${trade.trade_id}.`;
  });
  const acts = auction
    ? html`
      <p class="hint wide">
        An auction is one print. It cannot be corrected, and a bust undoes
        ${print.executions > 1 ? ` all its ${shares(print.executions)} executions.` : " all of it."}
      </p>
      <${Button} class="danger wide" onClick=${bust}>Bust all ${shares(print.quantity)} shares<//>
    `
    : html`
      <${Field} label="Corrected shares" placeholder=${print.quantity} ...${bind("quantity")} />
      <${Field} label="Corrected price" placeholder=${print.price} ...${bind("price")} />
      <button>Correct</button>
      <${Button} class="danger" onClick=${bust}>Bust<//>
    `;
  return html`
    <form class="grid" aria-label="Bust or correct" ref=${form} onSubmit=${correct}>
      <p class="wide">
        ${printName(print)}: ${what}${dated}${" "}
        ${status !== "good" && html`<${State} name=${status} />`}
        ${
          !auction &&
          html`
          <br /><${OrderLink} id=${print.buy_order_id}>Buy order<//> ·${" "}
          <${OrderLink} id=${print.sell_order_id}>Sell order<//>
        `
        }
      </p>
      ${isToday && status === "good" && acts}
      ${!isToday && html`<p class="hint wide">Only today's can be changed.</p>`}
      ${outcome}
    </form>
  `;
}

// The price ladder: at each price, the shares that work, hide and show there.

import { dollars, millionths, shares, sharesOrBlank, tick } from "../format.js";
import { Check } from "../forms.js";
import { classes, html, useLayoutEffect, useRef, useState } from "../html.js";
import { Panel } from "../parts.js";
import { Table } from "../table.js";
import { CutShort } from "./latest.js";
import { DRIFT_TICKS, centreOf, ladderRows } from "./rows.js";

const ROW_PIXELS = 22;
const MANY_SHARES = 100_000; // from here on, the figures need smaller type

/** A tick may have three or four decimals, and the rows line up only if all show them. */
function rowPrice(price, book) {
  const text = dollars(price);
  return text.padEnd(text.indexOf(".") - 1 + dollars(tick(price, book)).length, "0");
}

export function Ladder({ book, opened, onOpen, onMore }) {
  const [following, follow] = useState(true);
  const [room, setRoom] = useState(20);
  const anchor = useRef(0);
  const holder = useRef();
  const centre = centreOf(book);
  if (following && Math.abs(centre - anchor.current) > DRIFT_TICKS * tick(centre, book)) {
    anchor.current = centre;
  }
  const rows = ladderRows(book, anchor.current, room);
  const middle = middleRow(rows, anchor.current);
  useLayoutEffect(() => {
    if (!following) return undefined;
    const scroller = holder.current.querySelector(".scroll");
    const recentre = () => {
      const { tHead, tBodies } = scroller.querySelector("table");
      const row = tBodies[0].rows[middle];
      if (!row) return;
      const height = scroller.clientHeight - tHead.offsetHeight;
      scroller.scrollTop = row.offsetTop - tHead.offsetHeight - (height - row.offsetHeight) / 2;
      setRoom(Math.floor(height / ROW_PIXELS));
    };
    recentre();
    const observer = new ResizeObserver(recentre);
    observer.observe(scroller);
    return () => observer.disconnect();
  }, [following, anchor.current, middle, room]);
  const letGo = () => follow(false);
  const digits = Math.max(5, ...rows.map((row) => rowPrice(row.price, book).length));
  const dense = [...book.bids, ...book.asks].some(
    (level) => Math.max(level.working, level.displayed) >= MANY_SHARES,
  );
  const omitted = [
    [book.omitted_bids, "lower bid"],
    [book.omitted_asks, "higher offer"],
  ]
    .flatMap(([count, side]) =>
      count ? `${shares(count)} ${side} price${count > 1 ? "s" : ""}` : [],
    )
    .join(" and ");
  const tools = html`<${Check} label="Follow the market" value=${following} onValue=${follow} />`;
  return html`
    <${Panel} title="Ladder" name="ladder primary" tools=${tools}>
      <div class="sides"><span class="buy">Bids</span><span class="sell">Offers</span></div>
      <div
        class=${classes("holder", dense && "dense")}
        style=${`--digits: ${digits}`}
        ref=${holder}
        onWheel=${letGo}
        onTouchMove=${letGo}
        onKeyDown=${(event) => /Arrow|Page|Home|End/.test(event.key) && letGo()}
        onPointerDown=${(event) => event.target.matches(".scroll") && letGo()}
      >
        <${Table}
          label="Ladder"
          columns=${columnsFor(book, rows.slice(Math.max(0, middle - room), middle + room))}
          rows=${rows}
          keyOf=${(row) => row.price}
          chosen=${opened}
          entry=${anchor.current}
          onChoose=${(row) => onOpen(row.price === opened ? null : row.price)}
          rowClass=${(row) => classes(row.pbb && "pbb", row.pbo && "pbo", row.afterGap && "gap")}
        />
      </div>
      ${omitted && html`<${CutShort} onMore=${onMore}>Not shown: ${omitted}<//>`}
      <footer>
        ${
          book.state === "open"
            ? html`<span class="apart">◆</span> Works at one price and is displayed at another`
            : "Orders that wait for trading to start are in the blotter, and not here."
        }
      </footer>
    <//>
  `;
}

/** The anchor's row, unless the spread is folded: then the one halfway between PBB and PBO. */
function middleRow(rows, anchor) {
  const [bid, ask] = ["pbb", "pbo"].map((mark) => rows.findIndex((row) => row[mark]));
  const isFolded = ask >= 0 && rows.slice(ask + 1, bid + 1).some((row) => row.afterGap);
  return isFolded ? (bid + ask) >> 1 : rows.findIndex((row) => row.price === anchor);
}

/** The bars are to the scale of the `near` rows, or one large order far off would flatten them. */
function columnsFor(book, near) {
  const most = Math.max(
    1,
    ...near.flatMap((row) => [row.bid, row.ask]).map((at) => at?.displayed ?? 0),
  );
  const last = millionths(book.last_sale);
  const price = {
    title: "Price",
    kind: "price",
    cell: (row) => html`
      ${row.pbb && html`<i class="buy">PBB</i>`}
      <span class=${classes(row.price && row.price === last && "traded")}>
        ${row.price ? rowPrice(row.price, book) : "Market"}
      </span>
      ${row.pbo && html`<i class="sell">PBO</i>`}
    `,
  };
  return [...sideColumns("bid", most), price, ...sideColumns("ask", most).reverse()];
}

const unread = () => html`<span class="hint" title="Beyond the prices that are shown">…</span>`;

function sideColumns(side, most) {
  const column = (title, hint, draw) => ({
    title,
    hint,
    kind: `${side} ${title.toLowerCase()}`,
    cell: (row) => (row.unread[side] ? unread() : row[side] && draw(row[side])),
  });
  return [
    column("Working", "All shares that can trade at this price", (level) =>
      marked(level.working, level.displayed_elsewhere, "work here, displayed at another price"),
    ),
    column("Hidden", "Of those, the shares that are displayed nowhere", (level) =>
      sharesOrBlank(level.hidden),
    ),
    column(
      "Displayed",
      "The shares that the feed shows at this price",
      (level) => html`
        <span class="bar" style=${{ width: `${100 * Math.min(1, level.displayed / most)}%` }} />
        ${marked(level.displayed, level.working_elsewhere, "displayed here, work at another price")}
      `,
    ),
  ];
}

const marked = (count, apart, how) => html`
  <span title=${apart ? `${shares(apart)} shares ${how}` : null}>
    ${apart > 0 && html`<span class="apart">◆</span>`}${sharesOrBlank(count)}
  </span>
`;

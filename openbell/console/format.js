// Prices, shares, times and names as people read them.

import { venueTime } from "./link.js";

export const DASH = "–";
const DOLLAR = 1_000_000;
const GROUPED = new Intl.NumberFormat("en-US");
const CAPITALS = /\b(alo|iso|ioc|gtc|mpl|stp[nodc]|dn[ir]|dmm|ccs|luld|id|mpid|[ml]o[oc])\b/g;

/** Prices are compared and stepped as whole millionths of a dollar. 0 is no price. */
export const millionths = (price) => Math.round(Number(price) * DOLLAR);

export const dollars = (amount) => (amount / DOLLAR).toFixed(6).replace(/0{1,4}$/, "");

/** The minimum price variation at this price, of the symbol as the API gives it. */
export const tick = (amount, symbol) =>
  amount >= DOLLAR ? millionths(symbol?.tick ?? "0.01") : 100;

export const shares = (count) => GROUPED.format(count);

export const sharesOrBlank = (count) => (count ? shares(count) : "");

export const pair = ({ bid, ask }) => (bid || ask ? `${bid ?? DASH} × ${ask ?? DASH}` : "none");

/** The API's times are New York's already, so they are cut up and never converted. */
export function timeOfDay(time, decimals = 3) {
  if (!time) return DASH;
  const fraction = (/\.(\d+)/.exec(time)?.[1] ?? "").padEnd(decimals, "0").slice(0, decimals);
  return time.slice(11, 19) + (decimals ? `.${fraction}` : "");
}

export const day = (time) => time.slice(0, 10);

/** A time of day, with its date in front unless that is the venue's today. */
export function datedTime(time, decimals = 3) {
  const isToday = !time || !venueTime.value || day(time) === day(venueTime.value);
  return (isToday ? "" : `${day(time)} `) + timeOfDay(time, decimals);
}

const NEW_YORK_DAY = new Intl.DateTimeFormat("sv-SE", { timeZone: "America/New_York" });

/** As `datedTime`, for a time on the wall clock. */
export const wallTime = (time) =>
  (day(time) === NEW_YORK_DAY.format() ? "" : `${day(time)} `) + timeOfDay(time);

/** Seconds on New York's wall clock, counted as if that were UTC. */
export const wallSeconds = (time) => Date.parse(`${day(time)}T${timeOfDay(time)}Z`) / 1000;

/** An API name, such as `floor_broker` or `alo`, as a label. */
export function words(name) {
  const text = name.replaceAll("_", " ").replace(CAPITALS, (word) => word.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

const TERM_LABELS = {
  quantity: "Shares",
  price: "Limit price",
  stop: "Stop price",
  display: "Shares shown",
  min_size: "Minimum size",
  min_contra_size: "Least contra size",
  peg_min_size: "Least size to peg to",
};

export const termLabel = (name) => TERM_LABELS[name] ?? words(name);

/** "locked", "crossed" or "", for one bid against one offer. */
export function conflict(bid, ask) {
  if (!bid || !ask) return "";
  const gap = millionths(ask) - millionths(bid);
  return gap > 0 ? "" : gap ? "crossed" : "locked";
}

const AUCTIONS = { open: "Opening", reopen: "Reopening", close: "Closing" };

export const auctionName = (auction) => `${AUCTIONS[auction] ?? words(auction)} auction`;

export const printName = ({ auction, trade_id: id }) =>
  `${auction ? auctionName(auction) : "Trade"} ${id}`;

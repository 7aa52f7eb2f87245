// Calls to the control API.

import { chosenVenue } from "./place.js";
import { remembered } from "./store.js";

export const token = remembered("sessionStorage", "token", "");

class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** A template tag that escapes its values: path`/symbols/${symbol}`. */
export const path = (parts, ...values) =>
  String.raw({ raw: parts }, ...values.map(encodeURIComponent));

/** The entries of an object that were filled in. */
export const given = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => (value ?? "") !== ""));

export const query = (route, values) => `${route}?${new URLSearchParams(given(values))}`;

// The calls that take `?venue=`. An OrderID or a trade ID is the whole market's, and needs none.
const OF_A_VENUE =
  /^\/(venue|trades|order-types|orders(\/tags)?|symbols(?!\/[^/]+\/(adv|tape|bars|fills|live|stresses)\b).*)$/;

/** Adds the chosen venue, where the route takes one and names none. */
export function atVenue(route) {
  const [plain, rest] = route.split("?");
  const takes = OF_A_VENUE.test(plain) && !new URLSearchParams(rest).has("venue");
  if (!takes || !chosenVenue.value) return route;
  return `${plain}?${rest ? `${rest}&` : ""}venue=${encodeURIComponent(chosenVenue.value)}`;
}

/** Relative to the page, so that the console also works under a proxy's prefix. */
export const address = (route) => new URL(`.${route}`, document.baseURI);

export async function call(method, route, body, signal) {
  const headers = token.value ? { Authorization: `Bearer ${token.value}` } : {};
  const url = address(atVenue(route));
  let response;
  try {
    response = await fetch(url, { method, headers, body: JSON.stringify(body), signal });
  } catch {
    throw new Refusal(0, "The venue does not answer.");
  }
  const answer = await response.json().catch(() => null);
  if (response.ok && answer === null) throw new Refusal(0, "The venue's answer broke off.");
  if (response.ok) return answer;
  throw new Refusal(response.status, answer?.detail ?? `The venue answered ${response.status}.`);
}

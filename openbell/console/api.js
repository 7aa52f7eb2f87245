// Calls to the control API.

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

/** Relative to the page, so that the console also works under a proxy's prefix. */
export const address = (route) => new URL(`.${route}`, document.baseURI);

export async function call(method, route, body, signal) {
  const headers = token.value ? { Authorization: `Bearer ${token.value}` } : {};
  let response;
  try {
    response = await fetch(address(route), { method, headers, body: JSON.stringify(body), signal });
  } catch {
    throw new Refusal(0, "The venue does not answer.");
  }
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  throw new Refusal(response.status, answer?.detail ?? `The venue answered ${response.status}.`);
}

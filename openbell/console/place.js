// Where the user is. The address holds the view and its subject, so a link can be shared.

import { Store, remembered } from "./store.js";

export const VIEWS = ["market", "orders", "sessions"];

export const place = new Store(read());
/** The symbol that the market view and the controls are about. Empty: the first listed. */
export const chosenSymbol = new Store("");
/** The MIC of the venue that the page is about. Empty: the first, or all where a list can be. */
export const chosenVenue = new Store("");
/** Which of the controls is open. Empty: they are put away. */
export const dock = remembered("localStorage", "dock", "ticket");

export const href = (view, subject = "") => `#/${view}/${encodeURIComponent(subject)}`;

export function go(view, subject) {
  location.hash = href(view, subject);
}

function read() {
  const [, view, subject = ""] = location.hash.split("/");
  try {
    if (VIEWS.includes(view)) return { view, subject: decodeURIComponent(subject) };
  } catch {
    // A mistyped escape leads to the first view, as any other unknown address does.
  }
  return { view: VIEWS[0], subject: "" };
}

function arrive() {
  const { view, subject } = read();
  if (view === "market" && subject) chosenSymbol.set(subject);
  place.set({ view, subject });
}

addEventListener("hashchange", arrive);
arrive();

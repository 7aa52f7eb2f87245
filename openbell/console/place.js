// Where the user is. The address holds it all, so that a link, a reload and Back show the same:
// `#/orders/42?symbol=IBM&venue=ARCX&status=open`.

import { Store, remembered, useStore } from "./store.js";

export const VIEWS = ["market", "orders", "sessions"];

/** `filters` are those of the view, as text. */
export const place = new Store({ view: VIEWS[0], subject: "", filters: {} });
/** The symbol that the market view and the controls are about. Empty: the first listed. */
export const chosenSymbol = new Store("");
/** The MIC of the venue that is shown. Empty: the first. */
export const chosenVenue = new Store("");
/** Which of the controls is open. Empty: they are put away. */
export const dock = remembered("localStorage", "dock", "ticket");

export const chooseVenue = (mic) => chosenVenue.set(mic);

const lastFilters = {}; // by view, so that a look at another view loses none
let arriving = false;
let marketSymbol = ""; // the one that the market view last showed

const filled = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value));

export function href(view, subject = "", filters = lastFilters[view]) {
  const isMarket = view === "market";
  const named = `${subject || (isMarket ? chosenSymbol.value : "")}`.toWellFormed();
  const symbol = isMarket ? "" : chosenSymbol.value;
  const values = { symbol, venue: chosenVenue.value, ...filters };
  if (isMarket && named !== marketSymbol) delete values.queue; // its price is another symbol's
  const rest = `${new URLSearchParams(filled(values))}`;
  return `#/${view}/${encodeURIComponent(named)}${rest && `?${rest}`}`;
}

export const bookHref = (symbol, venue) => href("market", symbol, { ...lastFilters.market, venue });

export function go(view, subject, filters) {
  location.hash = href(view, subject, filters);
}

/** As `useFields`, for the filters of the view. A ticked box is "1", and an empty value is absent. */
export function useFilters() {
  const { filters } = useStore(place);
  const bind = (name) => ({
    value: filters[name] ?? "",
    onValue: (value) => setFilters({ [name]: value === true ? "1" : value }),
  });
  return [filters, bind, setFilters];
}

function setFilters(changes) {
  const { view, filters } = place.value;
  lastFilters[view] = filled({ ...filters, ...changes });
  rewrite();
}

/** Changes the address in place, so that Back does not retrace every key that was typed. */
function rewrite() {
  if (arriving) return;
  const { view } = place.value;
  const subject = view === "market" ? chosenSymbol.value : place.value.subject;
  if (view === "market") marketSymbol = subject;
  try {
    history.replaceState(null, "", href(view, subject));
  } catch {
    // A browser refuses too many changes in a row. The next one carries this one too.
  }
  place.set({ view, subject, filters: lastFilters[view] });
}

/** A mistyped escape stays as it was typed. */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function arrive() {
  const [, named, escaped = "", rest] = /^#\/([^/?]*)\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const view = VIEWS.includes(named) ? named : VIEWS[0];
  const subject = view === named ? decoded(escaped) : "";
  const { symbol = "", venue = "", ...filters } = Object.fromEntries(new URLSearchParams(rest));
  arriving = true;
  lastFilters[view] = filled(filters);
  chosenVenue.set(venue.trim().toUpperCase());
  chosenSymbol.set(((view === "market" && subject) || symbol).trim());
  if (view === "market") marketSymbol = chosenSymbol.value;
  arriving = false;
  place.set({ view, subject, filters: lastFilters[view] });
}

addEventListener("hashchange", arrive);
chosenSymbol.follow(rewrite);
chosenVenue.follow(rewrite);
arrive();

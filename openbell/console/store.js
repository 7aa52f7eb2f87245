// Values that several parts of the page follow.

import { useLayoutEffect, useState } from "./html.js";

export class Store {
  listeners = new Set();

  constructor(value) {
    this.value = value;
  }

  set(value) {
    if (value === this.value) return;
    this.value = value;
    for (const listener of [...this.listeners]) listener(value);
  }

  /** Returns the function that ends it. */
  follow(listener) {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useStore(store) {
  const [, redraw] = useState();
  const drawn = store.value;
  useLayoutEffect(() => {
    if (store.value !== drawn) redraw({});
    return store.follow(() => redraw({}));
  }, [store]);
  return drawn;
}

/** A string that outlasts the page, where the browser allows it storage. */
export function remembered(area, key, otherwise) {
  const store = new Store(otherwise);
  try {
    store.set(window[area].getItem(`openbell.${key}`) ?? otherwise);
    store.follow((value) => window[area].setItem(`openbell.${key}`, value));
  } catch {
    // Storage is turned off, so the value lasts as long as the page.
  }
  return store;
}

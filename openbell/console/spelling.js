// Case and spaces do not matter in a symbol that the user types.

import { call, query } from "./api.js";
import { useEffect } from "./html.js";

export const plain = (text) => text.replace(/\s/g, "").toUpperCase();

/** The symbol as the venue lists it. An unknown one stays as it is, for the venue to refuse. */
export async function asListed(typed) {
  const [first] = await call("GET", query("/symbols", { search: typed, limit: 1 })).catch(() => []);
  return first && plain(first.symbol) === plain(typed) ? first.symbol : typed;
}

/** Calls `respell` if the venue spells the symbol otherwise. Those in `listed` need no asking. */
export function useRespelling(symbol, listed, respell) {
  const doubtful = listed?.every((info) => info.symbol !== symbol) && symbol;
  useEffect(() => {
    let wanted = true;
    if (doubtful) asListed(doubtful).then((found) => wanted && found !== doubtful && respell(found));
    return () => (wanted = false);
  }, [doubtful]);
}

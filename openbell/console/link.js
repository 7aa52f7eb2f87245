// The pushed stream: keeps /watch connected, and subscribed to what is on the page.

import { address, atVenue, call, query, token } from "./api.js";
import { chosenVenue } from "./place.js";
import { Store } from "./store.js";

const LONGEST_SILENCE_MS = 10_000; // the venue sends a frame at least once a second
const LONGEST_PATH = 2048; // the venue would end the whole stream
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 2000;

/** `state` is connecting, live, gone or locked (a token is needed). */
export const link = new Store({ state: "connecting", detail: "" });
export const venueTime = new Store(null);
export const venueDay = new Store(null);
/** Goes up at a reset, a new connection or another venue: what was seen may no longer be so. */
export const era = new Store(0);

const answers = new Map();
let socket = null;
let timer = 0;
let retryMs = FIRST_RETRY_MS;
let resets = null;
let subscribing = false;
let attempts = 0;

chosenVenue.follow(() => {
  for (const answer of answers.values()) answer.value = null;
  era.set(era.value + 1);
  subscribe();
});

/** Calls `listener` with each new `{status, body}` of a path, until the result is called. */
export function watch(route, listener) {
  if (atVenue(route).length > LONGEST_PATH) {
    listener({ status: 414, body: { detail: "That name is too long." } });
    return () => {};
  }
  if (!answers.has(route)) {
    answers.set(route, new Store(null));
    subscribe();
  }
  const answer = answers.get(route);
  const unfollow = answer.follow(listener);
  if (answer.value) listener(answer.value);
  return () => {
    unfollow();
    if (answer.listeners.size) return;
    answers.delete(route);
    subscribe();
  };
}

export async function connect() {
  hangUp();
  const attempt = ++attempts;
  try {
    // A browser does not say why a WebSocket was refused, and a plain call does.
    await call("GET", "/clock", undefined, AbortSignal.timeout(LONGEST_SILENCE_MS));
  } catch (refusal) {
    if (attempt !== attempts) return;
    // Without a token it goes on trying too: the venue may come back needing none.
    retry(refusal.status ? refusal.message : "", refusal.status === 401 ? "locked" : "gone");
    return;
  }
  if (attempt !== attempts) return;
  const url = address(query("/watch", { token: token.value }));
  url.protocol = url.protocol.replace("http", "ws");
  resets = null;
  socket = new WebSocket(url);
  socket.onopen = subscribe;
  socket.onmessage = (message) => take(JSON.parse(message.data));
  socket.onclose = (event) => retry(event.reason);
  expectMore();
}

function subscribe() {
  if (subscribing) return;
  subscribing = true;
  queueMicrotask(() => {
    subscribing = false;
    if (socket?.readyState !== WebSocket.OPEN) return;
    socket.send(JSON.stringify({ paths: [...answers.keys()].map(atVenue) }));
  });
}

function take(frame) {
  expectMore();
  retryMs = FIRST_RETRY_MS;
  if (link.value.state !== "live") link.set({ state: "live", detail: "" });
  if (frame.resets !== resets) era.set(era.value + 1);
  resets = frame.resets;
  venueTime.set(frame.time);
  venueDay.set(frame.time.slice(0, 10));
  for (const [route, answer] of [...answers]) {
    const news = frame.answers[atVenue(route)];
    if (news) answer.set(news);
  }
}

function expectMore() {
  clearTimeout(timer);
  timer = setTimeout(retry, LONGEST_SILENCE_MS, "");
}

function retry(detail, state = "gone") {
  hangUp();
  link.set({ state, detail });
  timer = setTimeout(connect, retryMs);
  retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
}

function hangUp() {
  clearTimeout(timer);
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
}

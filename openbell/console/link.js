// The pushed stream: keeps /watch connected, and subscribed to what is on the page.

import { address, call, query, token } from "./api.js";
import { Store } from "./store.js";

const LONGEST_SILENCE_MS = 10_000; // the venue sends a frame at least once a second
const LONGEST_PATH = 2048; // the venue would end the whole stream
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 2000;

/** `state` is connecting, live, gone or locked (a token is needed). */
export const link = new Store({ state: "connecting", detail: "" });
export const venueTime = new Store(null);
/** Goes up at a reset and at each new connection: what was seen before may no longer be so. */
export const era = new Store(0);

const answers = new Map();
let socket = null;
let timer = 0;
let retryMs = FIRST_RETRY_MS;
let resets = null;
let subscribing = false;

/** Calls `listener` with each new `{status, body}` of a path, until the result is called. */
export function watch(route, listener) {
  if (route.length > LONGEST_PATH) {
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
  try {
    // A browser does not say why a WebSocket was refused, and a plain call does.
    await call("GET", "/clock", undefined, AbortSignal.timeout(LONGEST_SILENCE_MS));
  } catch (refusal) {
    if (refusal.status === 401) link.set({ state: "locked", detail: refusal.message });
    else retry(refusal.status ? refusal.message : "");
    return;
  }
  hangUp();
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
    socket.send(JSON.stringify({ paths: [...answers.keys()] }));
  });
}

function take(frame) {
  expectMore();
  retryMs = FIRST_RETRY_MS;
  if (link.value.state !== "live") link.set({ state: "live", detail: "" });
  if (frame.resets !== resets) era.set(era.value + 1);
  resets = frame.resets;
  venueTime.set(frame.time);
  for (const [route, answer] of Object.entries(frame.answers)) answers.get(route)?.set(answer);
}

function expectMore() {
  clearTimeout(timer);
  timer = setTimeout(retry, LONGEST_SILENCE_MS, "");
}

function retry(detail) {
  hangUp();
  link.set({ state: "gone", detail });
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

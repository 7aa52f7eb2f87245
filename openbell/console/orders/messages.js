// An order's FIX messages, and the reports that its client has yet to be sent.

import { path } from "../api.js";
import { useAnswer, useWatch } from "../data.js";
import { Message, keyed, useDictionary } from "../fix.js";
import { Button } from "../forms.js";
import { html, useEffect, useState } from "../html.js";

const SETTLING_MS = 500; // the log is searched once a busy order has paused
const CAUSES = {
  offline: "it is offline. It can ask for a resend, unless its next logon resets the numbers",
  silenced: "a fault keeps the session silent. The client can ask for a resend afterwards",
  held: "a fault is holding or delaying the session's reports",
  in_flight: "the venue clock has yet to reach the end of the session's latency",
};

/** `children` stand between the notice of what waits and the messages. */
export function Messages({ order, children }) {
  const [asked, setAsked] = useState(0);
  const askAgain = () => setAsked((before) => before + 1);
  const session = useWatch("/sessions").data?.find((each) => each.comp_id === order.session);
  // A refused cancel of a finished order, or a resend, is a message but no step of the order.
  const { cancel, replace } = session?.reject_counts ?? {};
  const steps = [order.history.length, order.history.at(-1)?.text, order.leaves, order.cl_ord_id];
  const version = [...steps, session?.logged_on, cancel, replace, asked].join();
  const route = path`/orders/${order.order_id}/messages`;
  const { data, error } = useAnswer(route, { version, delayMs: SETTLING_MS });
  const waiting = data?.waiting ?? [];
  // Nothing that is watched tells when a report leaves, unless it waits for a logon.
  useEffect(() => {
    if (waiting.every(({ cause }) => cause === "offline")) return undefined;
    const timer = setTimeout(askAgain, SETTLING_MS);
    return () => clearTimeout(timer);
  }, [data]);
  const dictionary = useDictionary(data?.dialect, data?.fix_version);
  const unsent = waiting.map(({ text }) => ({ time: null, direction: "unsent", text }));
  const messages = [...(data?.messages ?? []), ...unsent];
  const none = data?.dialect
    ? "The end of the session's log has none of this order's messages."
    : "This order did not come by FIX.";
  return html`
    ${Object.entries(CAUSES).map(([cause, why]) => {
      const count = waiting.filter((each) => each.cause === cause).length;
      const subject = count === 1 ? "1 report waits" : `${count} reports wait`;
      return count > 0 && html`<p class="standing warn">${subject} for the client: ${why}.</p>`;
    })}
    ${children}
    <h3>FIX messages ${data?.dialect && html`<${Button} onClick=${askAgain}>Refresh<//>`}</h3>
    ${keyed(messages).map(
      ([key, each]) => html`<${Message} key=${key} message=${each} dictionary=${dictionary} />`,
    )}
    ${(error || (data && !messages.length)) && html`<p class="hint">${error ?? none}</p>`}
  `;
}

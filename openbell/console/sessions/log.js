// One session's latest messages and rejects, newest first.

import { path } from "../api.js";
import { useWatch } from "../data.js";
import { Message, keyed, useDictionary } from "../fix.js";
import { Check, Field } from "../forms.js";
import { html, useState } from "../html.js";
import { Empty, Panel } from "../parts.js";
import { useFilters } from "../place.js";
import { Rejects } from "./rejects.js";

const MOST_MESSAGES = 200; // that the venue keeps at hand

const isHeartbeat = ({ text }) => /\x0135=[01]\x01/.test(text);

function whyNone(kept, matching, text) {
  if (!kept) return "No messages since the venue started.";
  if (!matching) return `None of the latest ${kept} matches the filter.`;
  const which = text ? "match the filter" : `are among the latest ${kept}`;
  return `Only Heartbeats and TestRequests ${which}. Tick Heartbeats to see them.`;
}

export function SessionLog({ compId }) {
  const [held, hold] = useState(null);
  const { data, error } = useWatch(held ? null : path`/sessions/${compId}`);
  const session = held ?? data;
  const dictionary = useDictionary(session?.dialect, session?.fix_version);
  const [{ find: text = "", heartbeats }, bind] = useFilters();
  const messages = session?.messages ?? [];
  const matching = keyed(messages).filter(([, message]) =>
    message.text.replaceAll("\x01", "|").toLowerCase().includes(text.toLowerCase()),
  );
  const lines = matching.filter(([, message]) => heartbeats || !isHeartbeat(message));
  const line = ([key, each]) =>
    html`<${Message} key=${key} message=${each} dictionary=${dictionary} />`;
  const none = whyNone(messages.length, matching.length, text);
  const tools = html`
    <${Field} label="Filter" type="search" placeholder="Filter, such as 35=D" ...${bind("find")} />
    <${Check} label="Heartbeats" ...${bind("heartbeats")} />
    <${Check} label="Pause" value=${held} onValue=${(on) => hold(on ? session : null)} />
  `;
  return html`
    <div class="session">
      <${Panel} title="Message log" name="log" tools=${tools}>
        <div class="scroll">
          ${lines.reverse().map(line)}
          ${(error || (session && !lines.length)) && html`<${Empty}>${error ?? none}<//>`}
        </div>
        ${
          session &&
          html`<footer>
            ${messages.length >= MOST_MESSAGES && `The latest ${messages.length} messages. `}
            ${session.dialect}, ${session.fix_version}${session.peer && `, from ${session.peer}`}.
            ${session.last_disconnect && html` Last disconnect: <bdi>${session.last_disconnect}</bdi>`}
          </footer>`
        }
      <//>
      ${session && html`<${Rejects} session=${session} />`}
    </div>
  `;
}

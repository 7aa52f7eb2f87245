// One session's latest messages and rejects, newest first.

import { path } from "../api.js";
import { useWatch } from "../data.js";
import { Message, keyed, useDictionary } from "../fix.js";
import { Check, Field } from "../forms.js";
import { html, useState } from "../html.js";
import { Empty, Panel } from "../parts.js";
import { useFilters } from "../place.js";
import { Rejects } from "./rejects.js";

const isHeartbeat = ({ text }) => /\x0135=[01]\x01/.test(text);

export function SessionLog({ compId }) {
  const [held, hold] = useState(null);
  const { data, error } = useWatch(held ? null : path`/sessions/${compId}`);
  const session = held ?? data;
  const dictionary = useDictionary(session?.dialect, session?.fix_version);
  const [{ find: text = "", heartbeats }, bind] = useFilters();
  const wanted = (message) =>
    (heartbeats || !isHeartbeat(message)) &&
    message.text.replaceAll("\x01", "|").toLowerCase().includes(text.toLowerCase());
  const lines = keyed(session?.messages ?? []).filter(([, message]) => wanted(message));
  const line = ([key, each]) =>
    html`<${Message} key=${key} message=${each} dictionary=${dictionary} />`;
  const none = text ? "No message matches the filter." : "No messages.";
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
            ${session.dialect}, ${session.fix_version}${session.peer && `, from ${session.peer}`}.
            ${session.last_disconnect && html` Last disconnect: <bdi>${session.last_disconnect}</bdi>`}
          </footer>`
        }
      <//>
      ${session && html`<${Rejects} session=${session} />`}
    </div>
  `;
}

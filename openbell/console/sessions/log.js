// One session's latest messages and rejects, newest first.

import { path } from "../api.js";
import { useWatch } from "../data.js";
import { Message, keyed, useDictionary } from "../fix.js";
import { timeOfDay } from "../format.js";
import { Check, Field, useFields } from "../forms.js";
import { html, useState } from "../html.js";
import { Empty, Panel } from "../parts.js";

const isHeartbeat = ({ text }) => /\x0135=[01]\x01/.test(text);

export function SessionLog({ compId }) {
  const [held, hold] = useState(null);
  const { data, error } = useWatch(held ? null : path`/sessions/${compId}`);
  const session = held ?? data;
  const dictionary = useDictionary(session?.dialect, session?.fix_version);
  const [{ text = "", heartbeats }, bind] = useFields({});
  const wanted = (message) =>
    (heartbeats || !isHeartbeat(message)) &&
    message.text.replaceAll("\x01", "|").toLowerCase().includes(text.toLowerCase());
  const lines = keyed(session?.messages ?? []).filter(([, message]) => wanted(message));
  const line = ([key, each]) =>
    html`<${Message} key=${key} message=${each} dictionary=${dictionary} />`;
  const tools = html`
    <${Field} label="Filter" type="search" placeholder="Filter, such as 35=D" ...${bind("text")} />
    <${Check} label="Heartbeats" ...${bind("heartbeats")} />
    <${Check} label="Pause" value=${held} onValue=${(on) => hold(on ? session : null)} />
  `;
  return html`
    <div class="session">
      <${Panel} title="Message log" name="log" tools=${tools}>
        <div class="scroll">
          ${lines.reverse().map(line)}
          ${(error || (session && !lines.length)) && html`<${Empty}>${error ?? "No messages."}<//>`}
        </div>
        ${
          session?.last_disconnect &&
          html`<footer>Last disconnect: <bdi>${session.last_disconnect}</bdi></footer>`
        }
      <//>
      ${session?.rejects.length > 0 && html`<${Rejects} rejects=${session.rejects} />`}
    </div>
  `;
}

const Rejects = ({ rejects }) => html`
  <${Panel} title="Rejects" name="rejects">
    <ol class="scroll">
      ${rejects.toReversed().map(
        ({ time, ref_seq: number, ref_type: type, tag, text }) => html`
          <li>
            <p class="hint">
              ${timeOfDay(time)} · message ${number} (35=<bdi>${type}</bdi>)
              ${tag !== null && ` · tag ${tag}`}
            </p>
            <bdi>${text}</bdi>
          </li>
        `,
      )}
    </ol>
  <//>
`;

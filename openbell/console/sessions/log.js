// One session's latest messages and rejects, newest first.

import { path } from "../api.js";
import { useWatch } from "../data.js";
import { Message, fieldsOf, keyed, useDictionary, valueOf } from "../fix.js";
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
  const rejects = session ? rejectsOf(session) : [];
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
      ${rejects.length > 0 && html`<${Rejects} rejects=${rejects} />`}
    </div>
  `;
}

/** The gateway's rejects, and the log's refused orders, cancels and replaces. Newest first. */
function rejectsOf({ rejects, messages }) {
  const found = rejects.map(({ time, ref_seq: number, ref_type: type, tag, text }) => ({
    time,
    subject: `message ${number} (35=${type})${tag === null ? "" : ` · tag ${tag}`}`,
    text,
  }));
  for (const { time, direction, text } of messages) {
    if (direction !== "out" || !/\x01(35=9|150=8)\x01/.test(text)) continue;
    const fields = fieldsOf(text);
    const value = (tag) => valueOf(fields, tag);
    if (value("43") === "Y") continue;
    const request = value("35") === "8" ? "order" : value("434") === "2" ? "replace" : "cancel";
    found.push({ time, subject: `${request} ${value("11")}`, text: value("58") });
  }
  return found.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).reverse();
}

const Rejects = ({ rejects }) => html`
  <${Panel} title="Rejects" name="rejects">
    <ol class="scroll">
      ${rejects.map(
        ({ time, subject, text }) => html`
          <li>
            <p class="hint">${timeOfDay(time)} · <bdi>${subject}</bdi></p>
            <bdi>${text}</bdi>
          </li>
        `,
      )}
    </ol>
  <//>
`;

// The sessions view: who is connected, who was turned away, and one session's log.

import { useWatch } from "../data.js";
import { DASH, shares, timeOfDay, words } from "../format.js";
import { classes, html, useRef } from "../html.js";
import { Badge, Panel, Theirs } from "../parts.js";
import { go } from "../place.js";
import { Table } from "../table.js";
import { SessionLog } from "./log.js";

const count = (title, name, hint) => ({
  title,
  hint,
  kind: "number",
  cell: (session) => shares(session[name]),
});

const SESSION_COLUMNS = [
  { title: "SenderCompID", cell: (session) => html`<b><${Theirs} text=${session.comp_id} /></b>` },
  {
    title: "State",
    cell: ({ logged_on: on }) =>
      html`<${Badge} tone=${on && "good"}>${on ? "Logged on" : "Offline"}<//>`,
  },
  { title: "MPID", cell: (session) => session.mpid },
  {
    title: "Role",
    cell: (session) => (session.drop_copy_of.length ? "Drop copy" : words(session.role)),
  },
  { title: "Dialect", cell: (session) => `${session.dialect}, ${session.fix_version}` },
  { title: "Peer", cell: (session) => session.peer ?? DASH },
  count("Next in", "next_inbound", "The MsgSeqNum that the venue expects"),
  count("Next out", "next_outbound", "The MsgSeqNum that the venue will send"),
  count("Received", "messages_in"),
  count("Sent", "messages_out"),
  {
    title: "Rejects",
    hint: "Session and business rejects (35=3 and 35=j)",
    kind: "number",
    cell: ({ reject_count: rejects }) =>
      html`<span class=${classes(rejects && "bad")}>${shares(rejects)}</span>`,
  },
];

const REFUSAL_COLUMNS = [
  { title: "Time", cell: (refusal) => timeOfDay(refusal.time) },
  { title: "SenderCompID", cell: (refusal) => html`<${Theirs} text=${refusal.comp_id} />` },
  { title: "Peer", cell: (refusal) => refusal.peer },
  { title: "Reason", kind: "prose", cell: (refusal) => html`<bdi>${refusal.reason}</bdi>` },
];

export function SessionsView({ subject }) {
  const sessions = useWatch("/sessions").data;
  const refusals = useWatch("/refused-logons").data;
  const connected = sessions?.filter((session) => session.logged_on) ?? [];
  const first = useRef(); // kept, so that its log stays up when it disconnects
  first.current ??= (connected[0] ?? sessions?.[0])?.comp_id;
  const chosen = subject || first.current;
  const tally = html`<span class="hint">${connected.length} logged on</span>`;
  return html`
    <main class="sessions">
      <${Panel} title="Sessions" name="session-list primary" tools=${tally}>
        <${Table}
          label="Sessions"
          columns=${SESSION_COLUMNS}
          rows=${sessions}
          keyOf=${(session) => session.comp_id}
          chosen=${chosen}
          onChoose=${(session) => go("sessions", session.comp_id)}
          empty="No session is configured, and none has logged on."
        />
      <//>
      ${chosen && html`<${SessionLog} key=${chosen} compId=${chosen} />`}
      <${Panel}
        title="Refused logons"
        name="refusals"
        tools=${refusals?.length === 0 && html`<span class="hint">None</span>`}
      >
        ${
          refusals?.length > 0 &&
          html`
          <${Table}
            label="Refused logons"
            columns=${REFUSAL_COLUMNS}
            rows=${refusals.toReversed()}
            keyOf=${(_, at) => at}
          />
        `
        }
      <//>
    </main>
  `;
}

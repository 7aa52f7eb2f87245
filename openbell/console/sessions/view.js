// The sessions view: who is connected, one session's log or report, and the firms' risk.

import { useWatch } from "../data.js";
import { DASH, shares, words } from "../format.js";
import { Button } from "../forms.js";
import { classes, html, useRef } from "../html.js";
import { Badge, Panel, Theirs } from "../parts.js";
import { go, useFilters } from "../place.js";
import { Table } from "../table.js";
import { Blocks, Firms } from "./firms.js";
import { SessionLog } from "./log.js";
import { RefusedLogons, rejectsByKind, rejectsIn } from "./rejects.js";
import { SessionReport } from "./report.js";

const PARTS = { log: "Messages", report: "Quality and conduct", risk: "Firms' risk" };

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
  { title: "MPID", kind: "list", cell: ({ mpid, firm }) => html`${mpid}<${Blocks} firm=${firm} />` },
  {
    title: "Role",
    cell: (session) => (session.drop_copy_of.length ? "Drop copy" : words(session.role)),
  },
  { title: "Dialect", kind: "extra", cell: (it) => `${it.dialect}, ${it.fix_version}` },
  { title: "Peer", kind: "extra", cell: (session) => session.peer ?? DASH },
  count("Next in", "next_inbound", "The MsgSeqNum that the venue expects"),
  count("Next out", "next_outbound", "The MsgSeqNum that the venue will send"),
  count("Received", "messages_in"),
  count("Sent", "messages_out"),
  {
    title: "Rejects",
    hint: "Its rejected orders, cancels, replaces and messages",
    kind: "number",
    cell: (session) => html`
      <span class=${classes(rejectsIn(session) && "bad")} title=${rejectsByKind(session)}>
        ${shares(rejectsIn(session))}
      </span>
    `,
  },
];

// A journal does not have these, so a past moment cannot tell them.
const OF_CONNECTIONS = ["State", "Peer", "Received", "Sent"];
const PAST_COLUMNS = SESSION_COLUMNS.filter(({ title }) => !OF_CONNECTIONS.includes(title));

export function SessionsView({ venue: { inspecting }, subject }) {
  const sessions = useWatch("/sessions").data;
  const blocked = useWatch("/firms").data?.filter((firm) => !firm.sub_id && firm.blocks.length);
  const firmOf = (session) => blocked?.find((firm) => firm.mpid === session.mpid);
  const [{ show = "" }, , set] = useFilters();
  const part = Object.hasOwn(PARTS, show) ? show : "log";
  const connected = sessions?.filter((session) => session.logged_on) ?? [];
  const first = useRef(); // kept, so that its log stays up when it disconnects
  first.current ??= (connected[0] ?? sessions?.[0])?.comp_id;
  const chosen = subject || first.current;
  // A past moment may be before a dynamic session's first Logon.
  const isUnknown = !inspecting && sessions?.every((session) => session.comp_id !== chosen);
  const tally = !inspecting && html`<span class="hint">${connected.length} logged on</span>`;
  return html`
    <main class="sessions">
      <${Panel} title="Sessions" name="session-list primary" tools=${tally}>
        <${Table}
          label="Sessions"
          columns=${inspecting ? PAST_COLUMNS : SESSION_COLUMNS}
          rows=${sessions?.map((session) => ({ ...session, firm: firmOf(session) }))}
          keyOf=${(session) => session.comp_id}
          chosen=${chosen}
          onChoose=${(session) => go("sessions", session.comp_id)}
          empty="No session is configured, and none has logged on."
        />
      <//>
      <div class="tabs">
        ${Object.entries(PARTS).map(
          ([name, title]) =>
            html`<${Button} aria-pressed=${name === part} onClick=${() => set({ show: name })}>${title}<//>`,
        )}
      </div>
      ${part === "log" && chosen && html`<${SessionLog} key=${chosen} compId=${chosen} />`}
      ${
        part === "report" &&
        chosen &&
        html`<${SessionReport} key=${chosen} compId=${chosen} isUnknown=${isUnknown} />`
      }
      ${part === "risk" && html`<${Firms} />`}
      ${part === "log" && !inspecting && html`<${RefusedLogons} />`}
    </main>
  `;
}

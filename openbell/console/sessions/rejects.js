// What the venue turned down: one session's rejects, and the logons that it refused.

import { useWatch } from "../data.js";
import { shares, wallTime } from "../format.js";
import { html } from "../html.js";
import { OrderLink, Panel, Theirs } from "../parts.js";
import { Table } from "../table.js";

export const rejectsIn = (session) => Object.values(session.reject_counts).reduce((a, b) => a + b);

/** Such as "2 orders, 1 cancel". */
export const rejectsByKind = (session) =>
  Object.entries(session.reject_counts)
    .filter(([, count]) => count)
    .map(([kind, count]) => `${shares(count)} ${kind}${count > 1 ? "s" : ""}`)
    .join(", ");

const ofMessage = ({ time, ref_seq: number, ref_type: type, tag, text }) => ({
  time,
  subject: `message ${number} (35=${type})${tag === null ? "" : ` · tag ${tag}`}`,
  text,
});

const ofRequest = ({ time, kind, cl_ord_id: name, order_id: id, rule, text }) => ({
  time,
  subject: id ? html`<${OrderLink} id=${id}>${kind} ${name}<//>` : `${kind} ${name}`,
  text: rule ? `Rule ${rule}: ${text}` : text,
});

export function Rejects({ session }) {
  const rejects = [...session.rejects.map(ofMessage), ...session.request_rejects.map(ofRequest)];
  if (!rejects.length) return null;
  rejects.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).reverse();
  const cut = rejects.length < rejectsIn(session) ? `. These are the latest ${rejects.length}` : "";
  return html`
    <${Panel} title="Rejects" name="rejects">
      <ol class="scroll">
        ${rejects.map(
          ({ time, subject, text }) => html`
            <li>
              <p class="hint">${wallTime(time)} · <bdi>${subject}</bdi></p>
              <bdi>${text}</bdi>
            </li>
          `,
        )}
      </ol>
      <footer>${rejectsByKind(session)}${cut}.</footer>
    <//>
  `;
}

const REFUSAL_COLUMNS = [
  { title: "Latest", cell: (refusal) => wallTime(refusal.time) },
  { title: "SenderCompID", cell: (refusal) => html`<${Theirs} text=${refusal.comp_id} />` },
  { title: "Peer", cell: (refusal) => refusal.peer },
  { title: "Times", kind: "number", cell: (refusal) => shares(refusal.attempts) },
  { title: "Reason", kind: "prose", cell: (refusal) => html`<bdi>${refusal.reason}</bdi>` },
];

/** One row for each client and reason, newest first. */
function withoutRetries(refusals) {
  const rows = new Map();
  for (const refusal of refusals.toReversed()) {
    const key = JSON.stringify([refusal.comp_id, refusal.peer.replace(/:\d+$/, ""), refusal.reason]);
    const row = rows.get(key) ?? { ...refusal, key, attempts: 0 };
    rows.set(key, { ...row, attempts: row.attempts + refusal.attempts });
  }
  return [...rows.values()];
}

export function RefusedLogons() {
  const refusals = useWatch("/refused-logons").data;
  const none = refusals?.length === 0 && html`<span class="hint">None</span>`;
  return html`
    <${Panel} title="Refused logons" name="refusals" tools=${none}>
      ${
        refusals?.length > 0 &&
        html`
        <${Table}
          label="Refused logons"
          columns=${REFUSAL_COLUMNS}
          rows=${withoutRetries(refusals)}
          keyOf=${(refusal) => refusal.key}
        />
      `
      }
    <//>
  `;
}

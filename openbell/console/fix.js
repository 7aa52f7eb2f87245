// FIX messages, decoded by the session's own dictionary.

import { query } from "./api.js";
import { useAnswer } from "./data.js";
import { wallTime, words } from "./format.js";
import { classes, html, useState } from "./html.js";

const SOH = "\x01";
// A message's one line leaves out the first of these, and starts with the second.
const UNTOLD = new Set("8 9 10 34 35 49 52 56 60".split(" "));
const FOREMOST = "58 11 41 55 54 38 44 32 31 151".split(" ");
const NO_NAMES = { fields: {}, messages: {} };
// FIX 4.2 marks these in tag 20, and gives the order's status in tag 150.
const AMENDMENTS = { 1: "Trade cancel", 2: "Trade correct" };
const ARROWS = {
  in: ["→", "From the client"],
  out: ["←", "To the client"],
  unsent: ["⇠", "Yet to be sent to the client"],
  note: ["·", "A note"],
};

/** The text is the client's, and may be any word that an object has, such as `constructor`. */
const look = (table, key) => (Object.hasOwn(table, key) ? table[key] : undefined);

export function useDictionary(dialect, version) {
  const route = dialect ? query("/fix-dictionary", { dialect, fix_version: version }) : null;
  return useAnswer(route).data ?? NO_NAMES;
}

/** Pairs of a tag and its value. A garbled message may have a piece without a tag. */
export function fieldsOf(text) {
  return text
    .split(SOH)
    .filter(Boolean)
    .map((field) => /^(\d+)=(.*)$/s.exec(field)?.slice(1) ?? ["", field]);
}

export const valueOf = (fields, wanted) => fields.find(([tag]) => tag === wanted)?.[1];

function meaning(dictionary, tag, value) {
  if (tag === "35") return look(dictionary.messages, value) ?? "";
  const names = look(dictionary.fields, tag)?.values ?? {};
  const known = (tag === "18" ? value.split(" ") : [value]).map((each) => look(names, each));
  return known
    .filter(Boolean)
    .map((name) => words(name.toLowerCase()))
    .join(", ");
}

export const FieldTable = ({ fields, dictionary }) => html`
  <table class="fields" aria-label="FIX fields">
    <tbody>
      ${fields.map(
        ([tag, value]) => html`
          <tr>
            <td class="number">${tag}</td>
            <td>${look(dictionary.fields, tag)?.name}</td>
            <td><bdi>${value}</bdi> <small>${meaning(dictionary, tag, value)}</small></td>
          </tr>
        `,
      )}
    </tbody>
  </table>
`;

/** As it is written in logs, with `|` for the separator. A line breaks between two fields. */
export const Raw = ({ pieces }) =>
  html`<bdi class="raw">${pieces.map((piece) => html`${piece}|<wbr />`)}</bdi>`;

/** One line of a message log, which opens into its fields. */
export function Message({ message: { time, direction, text }, dictionary }) {
  const [open, setOpen] = useState(false);
  const [arrow, way] = ARROWS[direction];
  const start = html`
    <time title="The wall clock, in New York">${time ? wallTime(time) : "Not yet sent"}</time>
    <span class="way" role="img" title=${way} aria-label=${way}>${arrow}</span>
  `;
  if (direction === "note") return html`<p class="message note">${start}<bdi>${text}</bdi></p>`;
  const fields = fieldsOf(text);
  const [type, execType] = [valueOf(fields, "35") ?? "", valueOf(fields, "150") ?? ""];
  const refusal = ["3", "9", "j"].includes(type) || execType === "8";
  const event = look(AMENDMENTS, valueOf(fields, "20")) ?? meaning(dictionary, "150", execType);
  const rank = ([tag]) => (FOREMOST.includes(tag) ? FOREMOST.indexOf(tag) : FOREMOST.length);
  const body = fields.filter(([tag]) => !UNTOLD.has(tag)).sort((a, b) => rank(a) - rank(b));
  return html`
    <details class="message ${direction}" onToggle=${({ target }) => setOpen(target.open)}>
      <summary>
        ${start}
        <bdi class="sequence" title="MsgSeqNum">${valueOf(fields, "34")}</bdi>
        <b class=${classes(refusal && "bad")}>
          ${meaning(dictionary, "35", type) || `35=${type}`}
          ${" "}<small>${event}</small>
        </b>
        <bdi class="gist">${body.map((field) => field.join("=")).join(" ")}</bdi>
      </summary>
      ${
        open &&
        html`
        <${FieldTable} fields=${fields} dictionary=${dictionary} />
        <${Raw} pieces=${text.split(SOH).filter(Boolean)} />
      `
      }
    </details>
  `;
}

/** Keys that stay with a message as the log moves on. A log may hold the same line twice. */
export function keyed(messages) {
  const seen = new Map();
  return messages.map((message) => {
    const line = `${message.time} ${message.direction} ${message.text}`;
    seen.set(line, (seen.get(line) ?? 0) + 1);
    return [`${seen.get(line)} ${line}`, message];
  });
}

// The kinds of fault: what each does, and its fields. A `!` marks a field that it needs.

const ORDER = "session symbol";
const FEED = "channel line";

export const KINDS = {
  reject_order: ["Rejects the next order.", `${ORDER} text code`],
  reject_cancel: ["Refuses the next cancel or replace.", `${ORDER} text code`],
  fill_before_cancel: [
    "Fills an order just as its cancel or replace arrives.",
    `${ORDER} quantity`,
  ],
  cancel_order: ["Cancels the next order unasked, right after its ack.", `${ORDER} text`],
  bust_trade: ["Busts the next trade, right after its fill.", `${ORDER} text`],
  correct_trade: ["Corrects the next trade's shares or price.", `${ORDER} quantity price text`],
  delay_reports: ["Sends a session's reports late.", "session! delay_ms!"],
  hold_reports: ["Holds a session's reports until the fault is removed.", "session!"],
  disconnect: ["Cuts the connection: now, or after so many messages.", "session!"],
  skip_sequence: ["Skips outbound sequence numbers.", "session! gap"],
  repeat_sequence: ["Sends a message twice under one sequence number.", "session! poss_dup"],
  go_silent: ["Sends a session nothing, not even heartbeats.", "session! duration_ms"],
  throttle: ["Limits the messages taken from a session each second.", "session! per_second!"],
  drop_packet: ["Drops a feed packet.", FEED],
  repeat_packet: ["Sends a feed packet twice.", FEED],
  reorder_packet: ["Sends a feed packet after the one that follows it.", FEED],
};

export const TIMING = ["after", "count", "rate", "seed"];

/** `hint` says what an empty field means. One without `text` or `options` is a number. */
export const FIELDS = {
  session: { label: "Session", hint: "any", text: true },
  symbol: { label: "Symbol", hint: "any", text: true },
  text: { label: "Text (tag 58)", text: true },
  code: { label: "Reason code" },
  quantity: { label: "Shares", hint: "all" },
  price: { label: "Price", text: true },
  delay_ms: { label: "Delay (ms)" },
  duration_ms: { label: "Duration (ms)", hint: "until removed" },
  gap: { label: "Numbers to skip", hint: "1" },
  per_second: { label: "Messages a second" },
  poss_dup: {
    label: "PossDupFlag",
    options: [
      ["", "Set"],
      ["false", "Not set"],
    ],
  },
  channel: {
    label: "Channel",
    options: [["", "Integrated"], ["bbo", "BBO"], "summary", ["cqs", "CQS"], ["cts", "CTS"]],
  },
  line: { label: "Line", options: [["", "All"], "A", "B", ["tcp", "TCP"]] },
  after: { label: "Let pass first", hint: "0" },
  count: { label: "Times to strike", hint: "1" },
  rate: { label: "Chance (0 to 1)", hint: "1" },
  seed: { label: "Seed", hint: "the venue's" },
};

export const fieldsOf = (kind) => KINDS[kind][1].replaceAll("!", "").split(" ");

/** Its first strike goes on until it is removed, whatever its count. */
export const lasts = ({ kind, duration_ms: duration }) =>
  ["hold_reports", "throttle"].includes(kind) || (kind === "go_silent" && !duration);

export const needs = (kind, name) => KINDS[kind][1].split(" ").includes(`${name}!`);

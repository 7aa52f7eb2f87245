// Small pieces that every view uses.

import { words } from "./format.js";
import { classes, html } from "./html.js";
import { href } from "./place.js";

const TONES = {
  good: ["open", "filled", "live"],
  warn: ["locked", "paused", "pre_open", "suspended", "corrected"],
  bad: ["crossed", "halted", "rejected", "busted"],
};

export const toneOf = (name) => Object.keys(TONES).find((tone) => TONES[tone].includes(name));

export const Panel = ({ title, tools, name, children }) => html`
  <section class=${classes("panel", name)} aria-label=${title}>
    <header><h2>${title}</h2>${tools}</header>
    ${children}
  </section>
`;

export const Badge = ({ tone, title, children }) =>
  html`<span class=${classes("badge", tone)} title=${title}>${children}</span>`;

export const State = ({ name }) => name && html`<${Badge} tone=${toneOf(name)}>${words(name)}<//>`;

export const Side = ({ side }) => html`<span class=${side}>${words(side)}</span>`;

export const Empty = ({ children }) => html`<p class="empty">${children}</p>`;

export const OrderLink = ({ id, children }) =>
  html`<a href=${href("orders", id)}>${children ?? id}</a>`;

/** A client's own text. It is kept apart, so that it cannot reorder the text around it. */
export const Theirs = ({ text }) => html`<bdi class="theirs" title=${text}>${text}</bdi>`;

/** `facts` maps a label to its value. One without a value is left out. */
export const Facts = ({ facts }) => html`
  <dl class="facts">
    ${Object.entries(facts).map(
      ([label, value]) =>
        (value || value === 0) && html`<div key=${label}><dt>${label}</dt><dd>${value}</dd></div>`,
    )}
  </dl>
`;

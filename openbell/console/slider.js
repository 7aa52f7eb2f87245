// Under `openbell inspect`: chooses the moment of the journal that the page shows.

import { call } from "./api.js";
import { useWatch } from "./data.js";
import { day, shares, timeOfDay } from "./format.js";
import { Button } from "./forms.js";
import { classes, html, useRef, useState } from "./html.js";

const NEW_YORK = new Intl.DateTimeFormat("sv-SE", {
  timeZone: "America/New_York",
  dateStyle: "short",
  timeStyle: "medium",
});

const ARROWS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const ARROW_MS = 1000;

export function TimeSlider() {
  const shown = useWatch("/inspection").data;
  const [dragged, setDragged] = useState(null);
  const [draft, setDraft] = useState(null);
  const [note, setNote] = useState({});
  const queue = useRef({ busy: false, next: null, batch: null, moment: "" }).current;

  /** A moment takes time to build, so of those asked for meanwhile only the last is kept. */
  async function choose(choice) {
    queue.next = choice;
    queue.batch = choice.batch ?? null;
    if (queue.busy) return;
    queue.busy = true;
    while (queue.next) {
      const body = queue.next;
      queue.next = null;
      setNote({ text: "Reading…" });
      await call("POST", "/inspection", body).then(
        () => setNote({}),
        (refusal) => {
          setDragged(null);
          setNote({ text: refusal.message, failed: true });
        },
      );
    }
    queue.busy = false;
  }

  if (!shown) return html`<div class="slider"></div>`;
  const { run, runs, batch, last_batch: lastBatch } = shown;
  const [start, end, now] = [shown.start, shown.end, shown.time].map(Date.parse);
  // On a clock that stood still, only the batches tell one moment from another.
  const timed = end > start;
  const [most, at] = timed ? [end - start, now - start] : [lastBatch, batch];
  const moment = `${run} ${batch} ${shown.time}`;
  const held = dragged && (dragged.held || dragged.moment === moment) ? dragged.value : null;
  const choiceAt = (value) => {
    if (!timed) return { batch: value };
    if (value === 0) return { batch: 0 };
    return value === most ? {} : { to: new Date(start + value).toISOString() };
  };
  const slideTo = (value, isHeld) => {
    setDragged({ value, moment, held: isHeld });
    choose(choiceAt(value));
  };
  const slide = (isHeld) => (event) => slideTo(Number(event.target.value), isHeld);
  // The slider's own step is a millisecond, which an arrow key would take all day over.
  const nudge = (event) => {
    if (!timed || !ARROWS[event.key]) return;
    event.preventDefault();
    const to = Number(event.target.value) + ARROWS[event.key] * Math.min(ARROW_MS, most / 20);
    slideTo(Math.max(0, Math.min(most, Math.round(to))), false);
  };
  // Presses add up, though the moment that they lead to is not shown yet.
  const step = (by) => () => {
    const from = queue.busy || queue.moment === moment ? (queue.batch ?? batch) : batch;
    queue.moment = moment;
    setDragged(null);
    choose({ batch: Math.max(0, Math.min(lastBatch, from + by)) });
  };
  const typed = (key, read) => (event) => {
    setDragged(null);
    choose({ [key]: read(event.target.value) });
    setDraft(null);
  };
  const time = `${day(shown.time)} ${timeOfDay(shown.time)}`;
  const label = timed && held !== null ? NEW_YORK.format(start + held) : time;
  // Leaving the field would otherwise go to the time that was typed.
  const dropDraft = (event) => {
    if (event.key !== "Escape") return;
    event.target.value = label;
    setDraft(null);
  };
  const goToTyped = typed("to", (text) => text.trim());
  const bound = (each) => (day(shown.start) === day(shown.end) ? timeOfDay(each, 0) : day(each));
  return html`
    <div class="slider" role="group" aria-label="Moment of the journal">
      ${
        runs > 1 &&
        html`
        <label>
          Run
          <input type="number" min="1" max=${runs} key=${run} defaultValue=${run}
            onChange=${typed("run", Number)} />
          of ${runs}
        </label>
      `
      }
      <${Button} disabled=${batch === 0 && now === start} onClick=${step(-1)}>Previous<//>
      <${Button} disabled=${batch === lastBatch} onClick=${step(1)}>Next<//>
      ${timed && html`<small>${bound(shown.start)}</small>`}
      <input type="range" aria-label="Time" aria-valuetext=${label} min="0" max=${most}
        value=${held ?? at} onInput=${slide(true)} onChange=${slide(false)} onKeyDown=${nudge} />
      ${timed && html`<small>${bound(shown.end)}</small>`}
      <input class="moment" aria-label="Go to a time" value=${draft ?? label} spellcheck=${false}
        onInput=${(event) => setDraft(event.target.value)}
        onKeyDown=${dropDraft}
        onChange=${(event) => (event.target.value === label ? setDraft(null) : goToTyped(event))} />
      <span>Batch ${shares(batch)} of ${shares(lastBatch)}</span>
      <span class=${classes("outcome", note.failed && "failed")} role="status">${note.text}</span>
    </div>
  `;
}

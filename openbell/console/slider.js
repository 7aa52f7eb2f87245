// Under `openbell inspect`: chooses the moment of the journal that the page shows.

import { call } from "./api.js";
import { useWatch } from "./data.js";
import { day, timeOfDay } from "./format.js";
import { Button } from "./forms.js";
import { classes, html, useRef, useState } from "./html.js";

const NEW_YORK = new Intl.DateTimeFormat("sv-SE", {
  timeZone: "America/New_York",
  dateStyle: "short",
  timeStyle: "medium",
});

export function TimeSlider() {
  const shown = useWatch("/inspection").data;
  const [dragged, setDragged] = useState(null);
  const [note, setNote] = useState({});
  const queue = useRef({ busy: false, next: null }).current;

  /** A moment takes time to build, so of those asked for meanwhile only the last is kept. */
  async function choose(choice) {
    queue.next = choice;
    if (queue.busy) return;
    queue.busy = true;
    while (queue.next) {
      const body = queue.next;
      queue.next = null;
      setNote({ text: "Reading…" });
      await call("POST", "/inspection", body).then(
        () => setNote({}),
        (refusal) => setNote({ text: refusal.message, failed: true }),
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
  const slide = (isHeld) => (event) => {
    const value = Number(event.target.value);
    setDragged({ value, moment, held: isHeld });
    choose(choiceAt(value));
  };
  const step = (by) => () => {
    setDragged(null);
    choose({ batch: batch + by });
  };
  const typed = (key, read) => (event) => {
    setDragged(null);
    choose({ [key]: read(event.target.value) });
  };
  const time = `${day(shown.time)} ${timeOfDay(shown.time)}`;
  const label = timed && held !== null ? NEW_YORK.format(start + held) : time;
  return html`
    <div class="slider" role="group" aria-label="Moment of the journal">
      <label>
        Run
        <input type="number" min="1" max=${runs} key=${run} defaultValue=${run}
          onChange=${typed("run", Number)} />
        of ${runs}
      </label>
      <${Button} disabled=${batch === 0} onClick=${step(-1)}>Previous<//>
      <${Button} disabled=${batch === lastBatch} onClick=${step(1)}>Next<//>
      <input type="range" aria-label="Time" aria-valuetext=${label} min="0" max=${most}
        value=${held ?? at} onInput=${slide(true)} onChange=${slide(false)} />
      <input class="moment" aria-label="Go to a time" key=${label} defaultValue=${label}
        spellcheck=${false} onChange=${typed("to", (text) => text.trim())} />
      <span>Batch ${batch} of ${lastBatch}</span>
      <span class=${classes("outcome", note.failed && "failed")} role="status">${note.text}</span>
    </div>
  `;
}

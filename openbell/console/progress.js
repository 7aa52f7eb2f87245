// What holds the clock up. The line is at the foot of the page, so its coming moves no control.

import { useWatch } from "./data.js";
import { datedTime } from "./format.js";
import { html } from "./html.js";

export function ClockProgress() {
  const clock = useWatch("/clock").data;
  const text = clock && describe(clock);
  if (!text) return null;
  return html`
    <footer class="progress">
      ${clock.moving_to && html`<progress aria-label="Clock move" value=${clock.progress} />`}
      <span title=${text}>${text}</span>
    </footer>
  `;
}

/** In lockstep there is always a line, or it would come and go with every step. */
function describe({ mode, moving_to: to, waiting_for: awaited, behind_s: behind }) {
  if (to) return `The clock is moving to ${datedTime(to, 0)}. Orders and controls wait until then.`;
  if (awaited.length) return `The clock waits for ${awaited.join(", ")}.`;
  if (mode === "lockstep") return "The clock waits for nobody.";
  return behind >= 1 && `The clock is ${Math.round(behind)} s behind real time.`;
}

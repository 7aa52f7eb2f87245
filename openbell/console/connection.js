// Says when the venue is gone, and asks for its token.

import { token } from "./api.js";
import { Dialog } from "./dialog.js";
import { Button, Field } from "./forms.js";
import { html, useState } from "./html.js";
import { connect, link } from "./link.js";
import { chosenVenue } from "./place.js";
import { useStore } from "./store.js";

/** `trouble` is why a call failed that the whole page needs. */
export function ConnectionNotice({ trouble }) {
  const { state, detail } = useStore(link);
  if (state === "locked") return html`<${TokenPrompt} />`;
  if (state === "live" && trouble) return html`<${Trouble} text=${trouble} />`;
  if (state !== "gone") return null;
  return html`
    <p class="notice" role="alert">
      <strong>The venue is not answering${detail && `: ${detail}`}.</strong>
      ${" "}What you see is out of date. Reconnecting…
    </p>
  `;
}

const Trouble = ({ text }) => html`
  <p class="notice" role="alert">
    <strong>The page could not be loaded.</strong> ${text}${" "}
    ${
      text.startsWith("unknown venue")
        ? html`<${Button} onClick=${() => chosenVenue.set("")}>Show the first venue<//>`
        : "Trying again…"
    }
  </p>
`;

function TokenPrompt() {
  const [typed, setTyped] = useState("");
  const submit = (event) => {
    event.preventDefault();
    token.set(typed.trim());
    connect();
  };
  return html`
    <${Dialog} title="This venue needs its token">
      <form onSubmit=${submit}>
        <p class="hint">It is the value of control.token. This tab keeps it until it is closed.</p>
        <${Field}
          label="Token"
          type="password"
          required
          pattern=" *[!-~]+ *"
          title="ASCII characters, without spaces"
          value=${typed}
          onValue=${setTyped}
        />
        ${token.value && html`<p class="outcome failed" role="alert">The token was refused.</p>`}
        <div class="buttons"><button class="main">Connect</button></div>
      </form>
    <//>
  `;
}

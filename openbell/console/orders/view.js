// The orders view: the blotter, and one order's explanation.

import { html } from "../html.js";
import { Blotter } from "./blotter.js";
import { Explanation } from "./explanation.js";

export const OrdersView = ({ names, subject }) => html`
  <main class="orders">
    <div class="records">
      <${Blotter} symbols=${names} chosen=${Number(subject)} />
      ${subject && html`<${Explanation} key=${subject} id=${subject} />`}
    </div>
  </main>
`;

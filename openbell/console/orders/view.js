// The orders view: the blotter, and one order's explanation.

import { html } from "../html.js";
import { Blotter } from "./blotter.js";
import { Explanation } from "./explanation.js";

export const OrdersView = ({ names, subject }) => html`
  <main class="orders">
    <${Blotter} symbols=${names} chosen=${Number(subject)} compact=${subject !== ""} />
    ${subject && html`<${Explanation} key=${subject} id=${subject} />`}
  </main>
`;

// The orders view: the blotter, and one order's explanation.

import { html } from "../html.js";
import { Blotter } from "./blotter.js";
import { Explanation } from "./explanation.js";

export const OrdersView = ({ venue, symbols, names, subject }) => html`
  <main class="orders">
    <div class="records">
      <${Blotter} venues=${venue.venues} symbols=${symbols} names=${names} chosen=${Number(subject)} />
      ${subject && html`<${Explanation} key=${subject} id=${subject} venues=${venue.venues} />`}
    </div>
  </main>
`;

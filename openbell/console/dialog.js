// A modal dialog, open for as long as it is drawn. Without `onClose` it cannot be dismissed.

import { html, useLayoutEffect, useRef } from "./html.js";

export function Dialog({ title, onClose, children }) {
  const dialog = useRef();
  useLayoutEffect(() => {
    const element = dialog.current;
    element.showModal();
    return () => element.close(); // gives the focus back
  }, []);
  const closed = ({ target }) => target.isConnected && (onClose ? onClose() : target.showModal());
  return html`
    <dialog ref=${dialog} aria-label=${title} onClose=${closed}>
      <h2>${title}</h2>
      ${children}
    </dialog>
  `;
}

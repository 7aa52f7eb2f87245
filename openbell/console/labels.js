// Says a refusal in the words of the form that caused it.

// A key leads its problem, stands in backticks, or has an underscore. Quoted text is the user's.
const KEYS = /(?<!\w)'[^']*'|"[^"]*"|`(\w+)`|(?<=^|; )(\w+)(?:\.\d+)?(?=: )|\b([a-z]+(?:_[a-z]+)+)\b/g;

/** `labels` maps the API's keys to what the page calls them. */
export const relabelled = (text, labels) =>
  text.replace(KEYS, (all, ...keys) => labels.get(keys[0] ?? keys[1] ?? keys[2]) ?? all);

const labelOf = (field) => field.ariaLabel ?? field.labels[0].textContent.trim();

/** Also unfolds the fields that the text names, so that they can be seen. */
export function inLabels(text, form) {
  const fields = [...(form?.querySelectorAll(":is(input, select)[name]") ?? [])];
  const said = relabelled(text, new Map(fields.map((field) => [field.name, labelOf(field)])));
  for (const field of fields) {
    if (said.includes(`${labelOf(field)}: `)) field.closest("details")?.setAttribute("open", "");
  }
  return said;
}

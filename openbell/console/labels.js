// Says a refusal in the words of the form that caused it.

// A key leads its problem, stands in backticks, or has an underscore. Quoted text is the user's.
const KEYS = /(?<!\w)'[^']*'|"[^"]*"|`(\w+)`|(?<=^|; )(\w+)(?:\.\d+)?(?=: )|\b([a-z]+(?:_[a-z]+)+)\b/g;

const labelOf = (field) => field.ariaLabel ?? field.labels[0].textContent.trim();

const fieldsOf = (form) => [...(form?.querySelectorAll(":is(input, select)[name]") ?? [])];

export function inLabels(text, form) {
  const labels = new Map(fieldsOf(form).map((field) => [field.name, labelOf(field)]));
  // A list's choice is the API's word for what the form calls otherwise.
  for (const list of form?.querySelectorAll("select[name]") ?? []) {
    if (list.value.includes("_")) labels.set(list.value, list.selectedOptions[0].text);
  }
  return text.replace(KEYS, (all, ...keys) => labels.get(keys[0] ?? keys[1] ?? keys[2]) ?? all);
}

/** Unfolds the fields that a refusal blames, so that they can be seen. */
export function reveal(text, form) {
  for (const field of fieldsOf(form)) {
    if (text.includes(`${field.name}: `)) field.closest("details")?.setAttribute("open", "");
  }
}

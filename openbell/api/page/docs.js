// Lists the calls of openapi.json, each with a form that sends it. All text goes in as text.

const api = await (await fetch("openapi.json")).json();

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
}

// The schema itself, without its reference or its "or null".
function resolve(schema) {
  if (schema.$ref) return api.components.schemas[schema.$ref.split("/").pop()];
  const { anyOf, ...rest } = schema;
  return anyOf ? { ...resolve(anyOf.find((each) => each.type !== "null")), ...rest } : schema;
}

function typeName(given) {
  const schema = resolve(given);
  if (schema.enum) return schema.enum.join(" | ");
  if (schema.type === "array") return `list of ${typeName(schema.items)}`;
  return schema.format ?? [schema.type ?? "any"].flat().join(" or ");
}

function example(given) {
  const schema = resolve(given);
  if (schema.examples) return schema.examples[0];
  if (schema.enum) return schema.enum[0];
  if (schema.properties) {
    const keys = schema.required ?? [];
    return Object.fromEntries(keys.map((key) => [key, example(schema.properties[key])]));
  }
  return { integer: schema.minimum ?? 0, number: 0, boolean: true, array: [] }[schema.type] ?? "";
}

function row(name, schema, required, ...more) {
  const given = schema.default ?? "";
  const note = required ? "required" : given === "" ? "" : `default ${JSON.stringify(given)}`;
  const type = element("small", {}, [typeName(schema), note].filter(Boolean).join("; "));
  const about = element("div", {}, ...prose(schema.description ?? ""), type);
  const cells = [element("code", {}, name), ...more, about];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

// A field of a field is named by its path, such as `bbo.bid`.
function rowsOf(given, markRequired, prefix = "") {
  let schema = resolve(given);
  if (schema.type === "array") schema = resolve(schema.items ?? {});
  return Object.entries(schema.properties ?? {}).flatMap(([name, each]) => [
    row(prefix + name, each, markRequired && schema.required?.includes(name)),
    ...rowsOf(each, markRequired, `${prefix}${name}.`),
  ]);
}

const fields = (given, markRequired) => element("table", {}, ...rowsOf(given, markRequired));

async function send(method, path, call, form, signal) {
  const query = new URLSearchParams();
  for (const { name, in: place } of call.parameters ?? []) {
    const { value } = form.elements[`given-${name}`];
    if (place === "path") path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value) query.set(name, value);
  }
  const token = document.querySelector("#token").value;
  const response = await fetch(`.${path}?${query}`, {
    method,
    signal,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: form.elements.body?.value,
  });
  const isJson = response.headers.get("content-type")?.includes("json");
  const text = isJson ? JSON.stringify(await response.json(), null, 2) : await response.text();
  return `${response.status} ${response.statusText}\n${text}`;
}

function callForm(method, path, call, rest) {
  const form = element("form", {}, ...rest.map((text) => element("p", {}, ...prose(text))));
  if (call.parameters) {
    const rows = call.parameters.map(({ name, schema, required, description }) => {
      const input = element("input", { name: `given-${name}`, required, ariaLabel: name });
      return row(name, { ...schema, description }, required, input);
    });
    form.append(element("h3", {}, "Parameters"), element("table", {}, ...rows));
  }
  const body = call.requestBody?.content["application/json"].schema;
  if (body) {
    const value = JSON.stringify(example(body), null, 2);
    const rows = value.split("\n").length + 1;
    const editor = element("textarea", { name: "body", value, rows, ariaLabel: "Body" });
    form.append(element("h3", {}, "Body"), fields(body, true), editor);
  }
  const output = element("pre", { ariaLive: "polite" });
  const button = element("button", {}, "Send");
  const stop = element("button", { type: "button", hidden: true }, "Stop waiting");
  button.onclick = (event) => event.detail < 2; // a double click sends once
  form.append(button, stop, output);
  const answer = Object.values(call.responses)[0].content?.["application/json"]?.schema;
  if (answer) form.append(element("details", {}, element("summary", {}, "Answer"), fields(answer)));
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (!stop.hidden) return;
    const waiting = new AbortController();
    stop.onclick = (click) => click.detail < 2 && waiting.abort();
    stop.hidden = false;
    output.textContent = "Waiting for the answer…";
    output.textContent = await send(method, path, call, form, waiting.signal).catch((error) =>
      waiting.signal.aborted ? "Stopped waiting. The venue may still carry the call out." : `${error}`,
    );
    stop.hidden = true;
  };
  return form;
}

const sections = new Map(api.tags.map(({ name }) => [name, []]));
for (const [path, calls] of Object.entries(api.paths)) {
  for (const [method, call] of Object.entries(calls)) {
    const [first, ...rest] = (call.description ?? call.summary).split("\n\n");
    const heading = element(
      "summary",
      {},
      element("span", { className: `method ${method}` }, method.toUpperCase()),
      element("span", { className: "path" }, path),
      element("span", {}, ...prose(first)),
    );
    const form = callForm(method.toUpperCase(), path, call, rest);
    const tag = call.tags?.[0] ?? "Other";
    if (!sections.has(tag)) sections.set(tag, []);
    sections.get(tag).push(element("details", { className: "call", id: call.operationId }, heading, form));
  }
}
document.querySelector("#about").append(...prose(api.info.description));
for (const [tag, calls] of sections) {
  document.querySelector("main").append(element("h2", {}, tag), ...calls);
}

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
  if (schema.properties) return `{${Object.keys(schema.properties).join(", ")}}`;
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
  const about = [typeName(schema), note, schema.description].filter(Boolean).join("; ");
  const cells = [element("code", {}, name), ...more, about];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

function fields(given, markRequired) {
  let schema = resolve(given);
  if (schema.type === "array") schema = resolve(schema.items);
  const rows = Object.entries(schema.properties ?? {}).map(([name, each]) =>
    row(name, each, markRequired && schema.required?.includes(name)),
  );
  return element("table", {}, ...rows);
}

async function send(method, path, call, form) {
  const query = new URLSearchParams();
  for (const { name, in: place } of call.parameters ?? []) {
    const { value } = form.elements[`given-${name}`];
    if (place === "path") path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value) query.set(name, value);
  }
  const token = document.querySelector("#token").value;
  const response = await fetch(`.${path}?${query}`, {
    method,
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
    const rows = call.parameters.map(({ name, schema, required }) => {
      const input = element("input", { name: `given-${name}`, required, ariaLabel: name });
      return row(name, schema, required, input);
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
  form.append(element("button", {}, "Send"), output);
  const answer = Object.values(call.responses)[0].content?.["application/json"]?.schema;
  if (answer) form.append(element("details", {}, element("summary", {}, "Answer"), fields(answer)));
  form.onsubmit = async (event) => {
    event.preventDefault();
    output.textContent = await send(method, path, call, form).catch(String);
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

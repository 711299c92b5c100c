// A form for the options of `correct`, built from the API's own schema: a new option shows by itself.
import { call, changeSite, everything, upload } from "./api.js";
import { action, h } from "./dom.js";
import { isOwnList } from "./exclusions.js";

const OF_THE_SITE = ["name", "lat", "lon"];
const COLUMNS = ["speed", "direction", "time"];
const TITLES = { via: "Second mast (via)", reference: "Reference files", uncertainty: "Further uncertainties", exclude: "Exclusion files" };
let schema;

const kindsOf = (property) => (property.anyOf ?? [property]).flatMap((each) => (each.anyOf ? kindsOf(each) : each));
const title = (name) => TITLES[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

// Each control gives its node, and a function for its value: undefined leaves the default.
function choice(values, value, usual, words = String) {
  values = [...new Set([...values, value ?? []].flat())];
  const option = (each, index) => h("option", { value: index, selected: each === value }, words(each));
  const node = h("select", {}, h("option", { value: "" }, usual), values.map(option));
  return [node, () => values[node.value]];
}

function ticks(values, value = []) {
  const boxes = [...new Set([...values, ...value])].map((each) => h("input", { type: "checkbox", value: each, checked: value.includes(each) }));
  const chosen = () => boxes.filter((box) => box.checked).map((box) => box.value);
  return [h("div", {}, boxes.map((box) => h("label", {}, box, box.value))), () => (chosen().length ? chosen() : undefined)];
}

function lines(value, read) {
  const node = h("textarea", { rows: 2, value: value.join("\n"), placeholder: "one on each line" });
  const given = () => node.value.split("\n").map((line) => line.trim()).filter(Boolean);
  return [node, () => (given().length ? read(given()) : undefined)];
}

function namedFigure(line) {
  const [, name, figure, ofEnergy] = line.match(/^(.+?)\s*=\s*(\d+(?:[.,]\d+)?)\s*%?\s*((?:of )?energy)?$/) ?? [];
  if (!name) throw new Error(`“${line}”: write a name and a figure, as in anemometer=1.5.`);
  return [name, ofEnergy ? `${figure}% energy` : Number(figure.replace(",", "."))];
}

function control(name, property, value, columns) {
  const [kind] = kindsOf(property);
  const hasDefault = property.default !== undefined && property.default !== null;
  if (kind.type !== "object" && value?.constructor === Object) {
    return [h("input", { readOnly: true, value: JSON.stringify(value) }), () => value]; // one for each reference
  }
  if (COLUMNS.includes(name) && columns.length) {
    return kind.type === "array" && value?.length > 1
      ? lines(value, (all) => all)
      : choice(name === "direction" ? [...columns, "none"] : columns, [value].flat()[0], "as found");
  }
  if (kind.enum) return choice(kind.enum, value, hasDefault ? `default (${property.default})` : name === "method" ? "default (auto)" : "as found");
  if (kind.type === "boolean") {
    const words = (each) => (each ? "yes" : "no");
    return choice([true, false], value, hasDefault ? `default (${words(property.default)})` : "as found", words);
  }
  if (kind.type === "array") return kind.items.enum ? ticks(kind.items.enum, value) : lines([value ?? []].flat(), (all) => all);
  if (kind.type === "object") {
    return lines(Object.entries(value ?? {}).map((pair) => pair.join("=")), (all) => Object.fromEntries(all.map(namedFigure)));
  }
  const isNumber = kind.type !== "string";
  const node = h("input", { value: value ?? "", placeholder: hasDefault ? property.default : "" });
  if (isNumber) Object.assign(node, { type: "number", step: kind.type === "integer" ? 1 : "any" });
  return [node, () => (node.value.trim() === "" ? undefined : isNumber ? Number(node.value) : node.value.trim())];
}

// The site's attachments to choose among, and a way to add one.
function attachments(site, name, property, held) {
  const [isList, slot] = [kindsOf(property)[0].type === "array", h("div")];
  const kept = isList ? (site.options[name] ?? []).filter(isOwnList) : [];
  let read;
  function show(value) {
    const [node, chosen] = isList ? ticks(held, value?.filter((each) => !isOwnList(each))) : choice(held, value, "none");
    if (!isList) node.ariaLabel = title(name);
    slot.replaceChildren(isList || held.length || value ? node : "");
    read = chosen;
  }
  const onchange = action(async ({ target }) => {
    for (const file of target.files) {
      await upload(site, file, "attachment");
      if (!held.includes(file.name)) held.push(file.name);
      show(isList ? [...(read() ?? []), file.name] : file.name);
    }
  });
  show(site.options[name]);
  const input = h("input", { type: "file", multiple: isList, onchange, ariaLabel: `Upload: ${title(name)}` });
  return [h("div", {}, slot, input), () => (kept.length ? [...kept, ...(read() ?? [])] : read())];
}

// `first` are the options in view. With `withRest`, the others follow in closed groups.
export async function optionsForm(site, read, first, withRest = false) {
  schema ??= (await call("GET", "/openapi.json")).components.schemas.CorrectionOptions;
  const [files, held] = await Promise.all(["mast", "attachment"].map((role) => everything(`/sites/${site.id}/files`, { role })));
  const columns = read?.columns ?? [...new Set(files.flatMap((file) => file.columns))];
  const [names, readers] = [held.map((file) => file.name).filter((name) => !isOwnList(name)), {}];

  function entry(name) {
    const property = schema.properties[name];
    const [node, value] = schema["x-files"].includes(name) ? attachments(site, name, property, names) : control(name, property, site.options[name], columns);
    const help = h("small", { id: `help-${name}` }, (property.description ?? "").replace(/, by its name as an attachment|`/g, ""));
    readers[name] = value;
    if (node.tagName === "DIV") return h("fieldset", { name }, h("legend", {}, title(name)), node, help);
    Object.assign(node, { name, id: `option-${name}` }).setAttribute("aria-describedby", help.id);
    return h("div", {}, h("label", { htmlFor: node.id }, title(name)), node, help);
  }
  const grid = (some) => h("div", { className: "fields" }, some.map(entry));
  const node = h("div", {}, grid(first));
  const groups = { ...schema["x-groups"], "Further options": Object.keys(schema.properties) };
  for (const [words, members] of withRest ? Object.entries(groups) : []) {
    const left = members.filter((name) => name in schema.properties && !(name in readers) && !OF_THE_SITE.includes(name));
    const open = left.some((name) => [site.options[name] ?? []].flat().some((value) => !isOwnList(value)));
    if (left.length) node.append(h("details", { open }, h("summary", {}, words), grid(left)));
  }
  const seen = { ...site };
  async function save() {
    const options = Object.fromEntries(Object.entries(readers).map(([name, value]) => [name, value()]));
    await changeSite(site, { options }, seen);
    seen.options = { ...seen.options, ...options };
  }
  return { node, save };
}

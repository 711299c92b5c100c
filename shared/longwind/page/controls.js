// The control for any option, built from its schema in the API.
import { filesControl } from "./attachments.js";
import { checkbox, field, h, numberIn, numberInput, select } from "./dom.js";
import { OPTIONS, STUDIES, titleOf } from "./options.js";
import { orNull } from "./site-changes.js";
import { metres, formatValue } from "./format.js";

/**
 * @import { Choices } from "./choices.js"
 * @typedef {(value: any) => void} OnChange Null resets the option to its default.
 */

let controlCount = 0;

/**
 * @param {any} property
 * @returns {any} The first of the types that it takes.
 */
const typeOf = (property) => (property.anyOf ? typeOf(property.anyOf[0]) : property);

/**
 * @param {any[]} values
 * @param {any} value
 * @param {string} defaultText
 * @param {OnChange} onChange
 * @param {(value: any) => string} format
 */
function oneOf(values, value, defaultText, onChange, format = formatValue) {
  const all = [...new Set(value === null ? values : [...values, value])];
  const entries = all.map((each) => /** @type {[string, string]} */ ([String(each), format(each)]));
  const chosen = (/** @type {string} */ text) => all.find((each) => String(each) === text) ?? null;
  return select([["", defaultText], ...entries], String(value ?? ""), (text) =>
    onChange(chosen(text)),
  );
}

/**
 * @param {string[]} values
 * @param {string[] | null} value
 * @param {OnChange} onChange
 * @param {(value: string) => string} format
 */
function someOf(values, value, onChange, format = String) {
  const chosen = new Set(value);
  const boxes = [...new Set([...values, ...chosen])].map((each) =>
    checkbox(format(each), chosen.has(each), (isChecked) => {
      if (isChecked) chosen.add(each);
      else chosen.delete(each);
      onChange(orNull([...chosen]));
    }),
  );
  return h("div", { className: "ticks" }, boxes);
}

/**
 * @param {string[]} texts
 * @param {Choices} choices
 * @param {OnChange} onChange
 */
function lines(texts, { typingEvent }, onChange) {
  const node = h("textarea", { rows: 2, value: texts.join("\n"), placeholder: "one on each line" });
  const given = () => node.value.split("\n").map((line) => line.trim());
  node.addEventListener(typingEvent, () => onChange(orNull(given().filter(Boolean))));
  return node;
}

/**
 * Create a menu for each column that separates a table's series.
 * @param {Record<string, string[]>} series
 * @param {string[] | null} value Conditions, as COLUMN=VALUE.
 * @param {OnChange} onChange
 */
function seriesControl(series, value, onChange) {
  const pairs = (value ?? []).map((text) => text.split(/=(.*)/s, 2));
  const chosen = new Map(pairs.map(([column, selected]) => [column, selected]));
  const menus = [...new Set([...Object.keys(series), ...chosen.keys()])].map((column) => {
    const menu = oneOf(
      series[column] ?? [],
      chosen.get(column) ?? null,
      "choose one",
      (selected) => {
        if (selected === null) chosen.delete(column);
        else chosen.set(column, selected);
        onChange(orNull([...chosen].map((pair) => pair.join("="))));
      },
    );
    return field(column, Object.assign(menu, { name: `where ${column}` }));
  });
  return h("div", {}, menus);
}

function zones() {
  const hours = Array.from({ length: 27 }, (_, index) => index - 12);
  const offsets = hours.map((each) => (each ? `UTC${each > 0 ? "+" : ""}${each}` : "UTC"));
  const partHours = ["UTC-3:30", "UTC+3:30", "UTC+4:30", "UTC+5:30", "UTC+5:45", "UTC+9:30"];
  return [...offsets, ...partHours, ...Intl.supportedValuesOf("timeZone")];
}

/** @param {Preview | null} preview */
export function seriesIn(preview) {
  /** @type {Record<string, string[]>} */
  const series = {};
  for (const [column, values] of preview?.tables.flatMap((e) => Object.entries(e.series)) ?? []) {
    series[column] = [...new Set([...(series[column] ?? []), ...values])];
  }
  return series;
}

/**
 * Create the control for an option whose values the page knows but the schema does not.
 * @param {string} name
 * @param {any} value
 * @param {Choices} choices
 * @param {OnChange} onChange
 */
function listedControl(name, value, { inspection, preview, datasets }, onChange) {
  const columns = preview?.tables.flatMap((table) => table.columns.map((each) => each.name));
  const anemometers =
    inspection?.channels.filter((each) => each.kind === "speed" && each.height_m) ?? [];
  const heights = anemometers.map((each) => each.height_m ?? 0).sort((a, b) => b - a);
  const series = seriesIn(preview);
  if (name === "dataset") return someOf(datasets, value, onChange);
  if (name === "study") {
    const question = (/** @type {string} */ study) => STUDIES[study] ?? study;
    return someOf(Object.keys(STUDIES), value, onChange, question);
  }
  if (name.endsWith("timezone")) return oneOf(zones(), value, "as found", onChange);
  if (name === "height" && anemometers.length)
    return oneOf(heights, value, OPTIONS.height.if_unset ?? "", onChange, metres);
  if (name === "where" && Object.keys(series).length) return seriesControl(series, value, onChange);
  if (!columns?.length) return null;
  if (name === "speed") return oneOf(columns, value, "as found", onChange);
  if (name === "direction") return oneOf([...columns, "none"], value, "as found", onChange);
  return name === "time" ? someOf(columns, value, onChange) : null;
}

/**
 * @param {string} name
 * @param {any} value
 * @param {Choices} choices
 * @param {OnChange} onChange
 * @returns {HTMLElement}
 */
function controlOf(name, value, choices, onChange) {
  const property = choices.schema[name];
  const { type, enum: values, items } = typeOf(property);
  const defaultValue = property.default ?? null;
  const defaultText =
    OPTIONS[name].if_unset ?? (defaultValue === null ? null : formatValue(defaultValue));
  if (OPTIONS[name].is_file) {
    return filesControl(choices, { name, value, isList: type === "array" }, onChange);
  }
  if (type === "object") {
    const isTyped = Array.isArray(value); // and not saved yet
    const texts = isTyped ? value : Object.entries(value ?? {}).map((pair) => pair.join("="));
    return lines(texts, choices, onChange);
  }
  if (value?.constructor === Object || (Array.isArray(value) && type !== "array")) {
    // The value differs between inputs, which only the API can set.
    return oneOf([], value, "as found", onChange);
  }
  const listed = listedControl(name, value, choices, onChange);
  if (listed) return listed;
  if (values || type === "boolean") {
    const others = (values ?? [true, false]).filter(
      (/** @type {any} */ e) => e !== (defaultValue ?? defaultText),
    );
    return oneOf(others, value, defaultText ?? "as found", onChange);
  }
  if (type === "array") {
    return items.enum ? someOf(items.enum, value, onChange) : lines(value ?? [], choices, onChange);
  }
  const placeholder = name === "height" ? "not stated in the files" : (defaultText ?? "");
  const input = numberInput(name, value, { placeholder });
  if (type === "string") Object.assign(input, { type: "text", value: value ?? "" });
  const given = () => (type === "string" ? input.value.trim() || null : numberIn(input));
  input.addEventListener(choices.typingEvent, () => onChange(given()));
  return input;
}

/**
 * Create an option's control, with its title and its help.
 * @param {string} name
 * @param {any} value
 * @param {Choices} choices
 * @param {OnChange} onChange
 */
export function optionField(name, value, choices, onChange) {
  const control = controlOf(name, value ?? null, choices, onChange);
  const help = h("small", { id: `help-${++controlCount}` }, OPTIONS[name].help);
  if (control.tagName === "DIV") {
    return h("fieldset", { name }, h("legend", {}, titleOf(name)), control, help);
  }
  Object.assign(control, { name, id: `option-${controlCount}` });
  control.setAttribute("aria-describedby", help.id);
  return h("div", {}, h("label", { htmlFor: control.id }, titleOf(name)), control, help);
}

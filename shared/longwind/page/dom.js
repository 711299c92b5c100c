// Creating elements, and showing status messages. Users' text reaches the page only through
// append() and textContent, so it stays text.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

// This counts the changes of view, so that one site's response is never shown under another.
export let view = 0;
export const leaveView = () => view++;
export class Outdated extends Error {}

/**
 * Replace an element's children. False, null and undefined are left out.
 * @param {Element} parent
 * @param {...Content} children
 */
export function fill(parent, ...children) {
  const flat = /** @type {unknown[]} */ (children).flat(Infinity);
  const wanted = flat.filter((each) => each || each === 0);
  parent.replaceChildren(...wanted.map((each) => (each instanceof Node ? each : String(each))));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[Tag], "style">> & {style?: string}} properties
 * @param {...Content} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  fill(element, children);
  Object.assign(element, properties);
  return element;
}

/**
 * @param {string} text
 * @param {boolean | number} progress The fraction done, or true if that is unknown.
 */
export function showStatus(text, progress = false) {
  const bar = /** @type {HTMLProgressElement} */ (byId("progress"));
  byId("status").textContent = text;
  bar.hidden = progress === false;
  if (typeof progress === "number") bar.value = progress;
  else bar.removeAttribute("value");
}

/**
 * Run the work, and show any error to the user.
 * @param {() => unknown} work
 */
export async function attempt(work) {
  byId("problem").textContent = "";
  try {
    await work();
  } catch (error) {
    if (error instanceof Outdated) return;
    showStatus("");
    byId("problem").textContent = /** @type {Error} */ (error).message;
    if (error instanceof TypeError || error instanceof ReferenceError) throw error;
  }
}

/**
 * Create an event listener that ignores further events until its work has finished.
 * @param {() => unknown} work
 */
export function action(work) {
  let isBusy = false;
  return async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    try {
      await attempt(work);
    } finally {
      isBusy = false;
    }
  };
}

/**
 * @param {string} text
 * @param {() => unknown} work
 * @param {string | null} ariaLabel
 */
export function button(text, work, ariaLabel = null) {
  const onclick = action(work);
  return h("button", { type: "button", className: "plain", onclick, ariaLabel }, text);
}

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export const field = (text, control) => h("label", {}, text, control);

/** @param {...Content} text */
export const quiet = (...text) => h("p", { className: "quiet" }, text);

/** @param {...Content} text */
export const nowrap = (...text) => h("span", { className: "nowrap" }, text);

/** @param {...Content} children */
export const row = (...children) => h("div", { className: "row" }, children);

/** @param {...Content} children */
export const fields = (...children) => h("div", { className: "fields" }, children);

/** @param {string} text */
export const heading = (text) => h("h2", { tabIndex: -1 }, text);

/**
 * @param {string} text
 * @param {boolean} open
 * @param {...Content} children
 */
export const collapsible = (text, open, ...children) =>
  h("details", { open }, h("summary", {}, text), children);

/** @param {Record<string, Content>} named */
export function facts(named) {
  const entries = Object.entries(named).map(([name, text]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, text)),
  );
  return h("dl", {}, entries);
}

/** @param {HTMLElement} wide */
export const scrolling = (wide) => h("div", { className: "scroll", tabIndex: 0 }, wide);

/**
 * @param {string} title
 * @param {string[]} header
 * @param {Content[][]} rows
 * @param {"cards" | "figures"} className Cards stack their cells on a narrow screen.
 */
export function table(title, header, rows, className = "cards") {
  const head = h(
    "tr",
    {},
    header.map((name) => h("th", {}, name)),
  );
  const body = rows.map((contents) => {
    const cells = contents.map((content) => h("td", {}, content));
    cells.forEach((cell, index) => (cell.dataset.name = header[index]));
    return h("tr", {}, cells);
  });
  const parts = [h("thead", {}, head), h("tbody", {}, body)];
  return scrolling(h("table", { className, ariaLabel: title }, parts));
}

/**
 * @param {[value: string, text: string][]} choices
 * @param {string} value
 * @param {(value: string) => void} onChange
 */
export function select(choices, value, onChange) {
  const options = choices.map(([optionValue, text]) => h("option", { value: optionValue }, text));
  const node = h("select", { value, onchange: () => onChange(node.value) }, options);
  return node;
}

/**
 * @param {Content} text
 * @param {boolean} checked
 * @param {(checked: boolean) => void} onChange
 */
export function checkbox(text, checked, onChange) {
  const box = h("input", { type: "checkbox", checked, onchange: () => onChange(box.checked) });
  return h("label", {}, box, text);
}

/**
 * @param {string} name
 * @param {string} text
 * @param {boolean} checked
 * @param {() => void} onchange
 */
export const radio = (name, text, checked, onchange) =>
  h("label", {}, h("input", { type: "radio", name, checked, onchange }), text);

/**
 * @param {string} name
 * @param {number | null | undefined} value
 * @param {{min?: string, max?: string, required?: boolean, placeholder?: string}} more
 */
export const numberInput = (name, value, more = {}) =>
  h("input", { name, type: "number", step: "any", value: String(value ?? ""), ...more });

/** @param {HTMLInputElement} input */
export const numberIn = (input) => (input.value === "" ? null : Number(input.value));

/**
 * @param {{lat: number | null, lon: number | null} | undefined} known
 * @param {boolean} required
 */
export function positionFields(known, required) {
  const lat = numberInput("lat", known?.lat, { min: "-90", max: "90", required });
  const lon = numberInput("lon", known?.lon, { min: "-180", max: "360", required });
  const labelled = [
    field("Latitude, ° (south is negative)", lat),
    field("Longitude, ° (west is negative)", lon),
  ];
  return { labelled, given: () => ({ lat: numberIn(lat), lon: numberIn(lon) }) };
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveAs(content, name) {
  h("a", { href: URL.createObjectURL(content), download: name }).click();
}

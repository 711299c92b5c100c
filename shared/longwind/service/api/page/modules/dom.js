// Users' text reaches the page only through append() and textContent, so it stays text.
export const $ = (selector) => document.querySelector(selector);

// Counts the changes of view, so that an answer for one site is never shown under another.
export let view = 0;
export const leaveView = () => view++;
export class Outdated extends Error {}

export function h(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat(3).filter((each) => each || each === 0));
  return made;
}

export function say(text, progress = false) {
  $("#status").textContent = text;
  $("#progress").hidden = progress === false;
  if (typeof progress === "number") $("#progress").value = progress;
  else $("#progress").removeAttribute("value");
}

// An event's listener that shows what goes wrong, and ignores a second press while it works.
export function action(work) {
  let isBusy = false;
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (isBusy) return;
    isBusy = true;
    $("#problem").textContent = "";
    try {
      await work(event);
    } catch (error) {
      if (error instanceof Outdated) return;
      say("");
      $("#problem").textContent = error.message;
      if (error instanceof TypeError || error instanceof ReferenceError) throw error;
    } finally {
      isBusy = false;
    }
  };
}

export const button = (words, work, ariaLabel = null) =>
  h("button", { type: "button", className: "plain", onclick: action(work), ariaLabel }, words);
export const field = (words, control) => h("label", {}, words, control);
export const quiet = (...words) => h("p", { className: "quiet" }, words);
export const nowrap = (words) => h("span", { className: "nowrap" }, words);
export const facts = (named) =>
  h("dl", {}, Object.entries(named).map(([name, text]) => h("div", {}, h("dt", {}, name), h("dd", {}, text))));

export function table(title, header, rows, className = "cards") {
  const cell = (content, index) => {
    const made = h("td", {}, content);
    made.dataset.name = header[index];
    return made;
  };
  const head = h("thead", {}, h("tr", {}, header.map((name) => h("th", {}, name))));
  const body = h("tbody", {}, rows.map((row) => h("tr", {}, row.map(cell))));
  return h("div", { className: "scroll", tabIndex: 0 }, h("table", { className, ariaLabel: title }, head, body));
}

export function notices(all) {
  const sorted = ["serious", "info"].flatMap((severity) => all.filter((each) => each.severity === severity));
  return h("ul", { className: "notices" }, sorted.map((each) => h("li", { className: each.severity }, each.message)));
}

export function place({ lat, lon }) {
  if (lat === null || lon === null) return "";
  const east = ((lon + 180) % 360) - 180;
  const degrees = (value) => Number(Math.abs(value).toFixed(4));
  return `${degrees(lat)}° ${lat < 0 ? "S" : "N"}, ${degrees(east)}° ${east < 0 ? "W" : "E"}`;
}

export const positionFields = (known = {}, required = false) => [
  field("Latitude, ° (south is negative)", h("input", { name: "lat", type: "number", step: "any", min: -90, max: 90, value: known.lat ?? "", required })),
  field("Longitude, ° (west is negative)", h("input", { name: "lon", type: "number", step: "any", min: -180, max: 360, value: known.lon ?? "", required })),
];

export const numberIn = (input) => (input.value === "" ? null : Number(input.value));
export const fixed = (value, digits) =>
  value?.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }) ?? "–";
export const signed = (value, digits) => (value < 0 ? "−" : "+") + fixed(Math.abs(value), digits);
export const minute = (stamp) => stamp.slice(0, 16).replace("T", " ");
export const answer = (summary) =>
  nowrap(`${fixed(summary.mean_speed, 2)} m/s ± ${fixed(summary.overall_percent ?? summary.total_percent, 1)}%`);

// A file's first rows, under controls that declare what each column contains.
import { checkbox, h, numberIn, numberInput, quiet, scrolling, select } from "./dom.js";
import { counted } from "./format.js";

/**
 * @typedef {{kind: string, height_m: number | null, unit: string | null}} Meaning
 * @typedef {(column: PreviewColumn, change: Partial<Meaning>) => void} OnChange
 */

/** @type {Record<string, string>} */
const KINDS = {
  other: "not used",
  speed: "speed",
  direction: "direction",
  deviation: "speed’s σ",
  availability: "availability",
  temperature: "temperature",
  pressure: "pressure",
  humidity: "humidity",
  u: "eastward, u",
  v: "northward, v",
};
// A lidar's file has a hundred columns, and most are not used.
const FEW_COLUMNS = 30;
/** @type {Map<string, boolean>} By file: whether the user has asked for all its columns. */
const showsAll = new Map();

/**
 * @template {HTMLInputElement | HTMLSelectElement} Control
 * @param {Control} control
 * @param {string} ariaLabel
 */
const labelled = (control, ariaLabel) => Object.assign(control, { ariaLabel, name: ariaLabel });

/**
 * @param {PreviewColumn} column
 * @param {OnChange} onChange
 */
function kindControl(column, onChange) {
  if (column.kind === "time") return "time";
  const menu = select(Object.entries(KINDS), column.kind, (kind) => onChange(column, { kind }));
  return labelled(menu, `Kind of ${column.name}`);
}

/**
 * @param {PreviewColumn} column
 * @param {string[]} units
 * @param {OnChange} onChange
 */
function unitControl(column, units, onChange) {
  if (!units.length) return column.unit;
  const known = units.includes(column.unit ?? "") ? column.unit : null;
  const entries = units.map((unit) => /** @type {[string, string]} */ ([unit, unit]));
  entries.unshift(["", known ? "as found" : (column.unit ?? "not stated")]);
  const menu = select(entries, known ?? "", (unit) => onChange(column, { unit: unit || null }));
  return labelled(menu, `Unit of ${column.name}`);
}

/**
 * @param {PreviewColumn} column
 * @param {OnChange} onChange
 */
function heightControl(column, onChange) {
  if (["time", "other"].includes(column.kind)) return null;
  const input = numberInput("", column.height_m, { min: "0.1", max: "2000" });
  input.onchange = () => input.reportValidity() && onChange(column, { height_m: numberIn(input) });
  return labelled(input, `Height of ${column.name}`);
}

/**
 * @param {PreviewTable} table
 * @param {Preview["units"]} units
 * @param {OnChange} onChange
 */
export function previewOf({ file, format, rows, columns }, units, onChange) {
  const classOf = (/** @type {PreviewColumn} */ column) =>
    column.kind === "other" ? "unused" : "";

  /**
   * @param {string} title
   * @param {(column: PreviewColumn) => Content} contentOf
   * @param {"th" | "td"} tag
   */
  function line(title, contentOf, tag = "td") {
    const cells = columns.map((each) => h(tag, { className: classOf(each) }, contentOf(each)));
    return h("tr", {}, h("th", { scope: "row" }, title), cells);
  }

  const head = [
    line("Column", (column) => [column.name, h("small", {}, column.label)], "th"),
    line("Quantity", (column) => kindControl(column, onChange)),
    line("Unit", (column) => unitControl(column, units[column.kind] ?? [], onChange)),
    line("Height, m", (column) => heightControl(column, onChange)),
  ];
  const body = columns[0].cells.map((_, row) => line(`${row + 1}`, (column) => column.cells[row]));
  const ariaLabel = `The first rows of ${file}`;
  const node = h("table", { ariaLabel }, h("thead", {}, head), h("tbody", {}, body));

  /** @param {boolean} isAll */
  function show(isAll) {
    node.className = isAll ? "preview" : "preview used-only";
  }

  const hasWind = columns.some((column) => column.kind === "speed");
  const isAll = showsAll.get(file) ?? (columns.length <= FEW_COLUMNS || !hasWind);
  const toggle = checkbox("Show the unused columns too", isAll, (isChecked) => {
    showsAll.set(file, isChecked);
    show(isChecked);
  });
  show(isAll);
  return [
    h("h2", {}, file),
    quiet(`Read as ${format}: ${counted(rows, "row")} of ${counted(columns.length, "column")}.`),
    columns.length > FEW_COLUMNS && toggle,
    scrolling(node),
  ];
}

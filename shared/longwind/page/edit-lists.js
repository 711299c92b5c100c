// The analyst's exclusions and adjustments. Each list is an attachment in the format that the
// command line reads. Each version gets a new name, so that a run cites the list that it used.
import { download, filesOf, upload } from "./api.js";
import { editSite, orNull } from "./site-changes.js";

/**
 * @typedef {keyof typeof LISTS} Option
 * @typedef {Record<string, string>} Row One sensor's row, by column name.
 * @typedef {{option: Option, added: Row[], removed: Row[]}} Edit
 */

export const LISTS = {
  exclude: { stem: "exclusions", columns: ["sensor", "start", "stop", "reason"] },
  adjust: {
    stem: "adjustments",
    columns: ["sensor", "start", "stop", "factor", "offset", "reason"],
  },
};

/** @param {string} name */
export const isEditList = (name) => /^(exclusions|adjustments)-[0-9a-f]{8}\.csv$/.test(name);

/**
 * Quote a cell. An apostrophe stops a spreadsheet from running the text as a formula.
 * @param {string} text
 */
function cellOf(text) {
  const guarded = /^-[\d.]+$/.test(text) ? text : text.replace(/^[=+\-@']/, "'$&");
  return `"${guarded.replaceAll('"', '""')}"`;
}

/**
 * @param {Option} option
 * @param {Row[]} rows
 */
export function asCsv(option, rows) {
  const { columns } = LISTS[option];
  const lines = [columns, ...rows.map((row) => columns.map((key) => cellOf(row[key])))];
  return lines.map((cells) => `${cells.join(",")}\n`).join("");
}

/**
 * @param {Option} option
 * @param {string} text A text that `asCsv` wrote.
 * @returns {Row[]}
 */
function fromCsv(option, text) {
  const { columns } = LISTS[option];
  const quoted = [...text.matchAll(/"((?:[^"]|"")*)"/g)];
  const cells = quoted.map((found) => found[1].replaceAll('""', '"').replace(/^'/, ""));
  const rows = [];
  for (let first = 0; first < cells.length; first += columns.length) {
    rows.push(Object.fromEntries(columns.map((key, index) => [key, cells[first + index]])));
  }
  return rows;
}

/**
 * @param {Site} site
 * @param {Option} option
 */
export async function loadList(site, option) {
  const name = site.options[option]?.find(isEditList);
  const file = name && (await filesOf(site, "attachment")).find((each) => each.name === name);
  return file ? fromCsv(option, await (await download(file)).text()) : [];
}

/**
 * @param {Option} option
 * @param {Row[]} rows
 */
async function asFile(option, rows) {
  const bytes = new TextEncoder().encode(asCsv(option, rows));
  const [digest] = new Uint32Array(await crypto.subtle.digest("SHA-256", bytes));
  return new File([bytes], `${LISTS[option].stem}-${digest.toString(16).padStart(8, "0")}.csv`);
}

/**
 * Edit the newest list, which may be someone else's. An existing row is not added again, so two
 * people who apply one notice's adjustment adjust the sensor only once.
 * @param {Site} site
 * @param {Edit} edit
 * @param {string} description What the list of changes calls it.
 */
export function editList(site, { option, added, removed }, description) {
  const lineOf = (/** @type {Row} */ row) => asCsv(option, [row]);
  const replaced = new Set([...added, ...removed].map(lineOf));
  return editSite(site, description, async (now) => {
    const others = (await loadList(now, option)).filter((row) => !replaced.has(lineOf(row)));
    const rows = [...others, ...added];
    const files = (now.options[option] ?? []).filter((/** @type {string} */ e) => !isEditList(e));
    if (rows.length) {
      const file = await asFile(option, rows);
      await upload(site, file, "attachment");
      files.push(file.name);
    }
    return { [option]: orNull(files) };
  });
}

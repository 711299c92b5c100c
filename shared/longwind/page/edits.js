// The lists of exclusions and adjustments: showing them, changing them, and undoing that.
import { button, fill, h, nowrap, quiet, row, saveAs, table } from "./dom.js";
import { asCsv, editList, LISTS, loadList } from "./edit-lists.js";
import { minute, signed } from "./format.js";

/** @import { Edit, Option, Row } from "./edit-lists.js" */

const TITLES = { exclude: "Excluded periods", adjust: "Adjustments" };

/** @param {Row} row */
function amountOf({ factor, offset }) {
  const added = Number(offset) ? signed(Number(offset), offset.split(".")[1]?.length ?? 0) : "";
  return [Number(factor) === 1 ? "" : `× ${factor}`, added].join(" ").trim() || "nothing";
}

/**
 * @param {Option} option
 * @param {Row[]} rows
 */
export function describeEdit(option, rows) {
  const sensors = [...new Set(rows.map((each) => each.sensor))].join(", ");
  const [{ start }, { stop }] = [rows[0], rows[rows.length - 1]];
  const when = `${start && ` from ${minute(start)}`}${stop && ` until ${minute(stop)}`}`;
  if (option === "exclude") return `Exclude ${sensors}${when}`;
  return `Adjust ${sensors} by ${[...new Set(rows.map(amountOf))].join(", then ")}${when}`;
}

/**
 * @param {AdjustmentRow} suggested The adjustment that a notice suggests.
 * @returns {Row}
 */
export function asRow(suggested) {
  return Object.fromEntries(Object.entries(suggested).map(([key, own]) => [key, `${own ?? ""}`]));
}

/**
 * Group the rows that differ only in their sensor, since they are one exclusion or adjustment.
 * @param {Row[]} rows
 */
function grouped(rows) {
  /** @type {Map<string, Row[]>} */
  const groups = new Map();
  for (const each of rows) {
    const key = JSON.stringify({ ...each, sensor: "" });
    groups.set(key, [...(groups.get(key) ?? []), each]);
  }
  return [...groups.values()];
}

export class DataEdits {
  node = h("section");
  /** @type {Record<Option, Row[]>} */
  rows = { exclude: [], adjust: [] };
  /** @type {{edit: Edit, description: string}[]} Each change's inverse, the newest last. */
  undoing = [];

  /**
   * @param {Site} site
   * @param {() => Promise<void>} onChange Called once a new list is stored.
   */
  constructor(site, onChange) {
    this.site = site;
    this.onChange = onChange;
    this.undoButton = button("Undo", () => this.undo());
  }

  /**
   * @param {Edit} edit
   * @param {string} description
   */
  async change(edit, description) {
    await editList(this.site, edit, description);
    const back = { option: edit.option, added: edit.removed, removed: edit.added };
    this.undoing.push({ edit: back, description: `Undo: ${description}` });
    await this.onChange();
  }

  /**
   * @param {Option} option
   * @param {Row[]} added
   */
  add(option, added) {
    return this.change({ option, added, removed: [] }, describeEdit(option, added));
  }

  async undo() {
    const last = this.undoing[this.undoing.length - 1];
    await editList(this.site, last.edit, last.description);
    this.undoing.pop();
    await this.onChange();
  }

  /**
   * @param {Option} option
   * @param {Row[]} removed The rows of one exclusion or adjustment.
   */
  cellsOf(option, removed) {
    const [first] = removed;
    const description = `Remove: ${describeEdit(option, removed)}`;
    return [
      removed.map((each) => each.sensor).join(", "),
      nowrap(minute(first.start) || "the start"),
      nowrap(minute(first.stop) || "the end"),
      ...(option === "adjust" ? [nowrap(amountOf(first))] : []),
      first.reason,
      button("Remove", () => this.change({ option, added: [], removed }, description), description),
    ];
  }

  /** @param {Option} option */
  listOf(option) {
    const rows = this.rows[option];
    if (!rows.length) return null;
    const amount = option === "adjust" ? ["By"] : [];
    const header = ["Sensors", "From, UTC", "Until", ...amount, "Reason", "Action"];
    const cells = grouped(rows).map((group) => this.cellsOf(option, group));
    const { stem } = LISTS[option];
    const save = () => saveAs(new Blob([asCsv(option, rows)], { type: "text/csv" }), `${stem}.csv`);
    return [
      h("h3", {}, TITLES[option]),
      table(TITLES[option], header, cells),
      row(button(`Export the ${stem}`, save)),
    ];
  }

  async load() {
    this.rows.exclude = await loadList(this.site, "exclude");
    this.rows.adjust = await loadList(this.site, "adjust");
    const lists = [this.listOf("exclude"), this.listOf("adjust")];
    const none = !lists.some(Boolean) && quiet("There are none yet.");
    this.undoButton.hidden = !this.undoing.length;
    fill(this.node, h("h2", {}, "Your exclusions and adjustments"), none, lists);
  }
}

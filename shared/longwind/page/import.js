// How a site's files are read. Each change is saved at once, and the files are read again.
import { choicesFor } from "./choices.js";
import { optionField, seriesIn } from "./controls.js";
import { attempt, button, fields, fill, collapsible, h, quiet, row, showStatus } from "./dom.js";
import { effectsOf } from "./effects.js";
import { channelTable, inspectSite, readingSummary } from "./inspection.js";
import { isEditList } from "./edit-lists.js";
import { noticeList, problemAlert } from "./notices.js";
import { optionsIn } from "./options.js";
import { previewOf } from "./preview.js";
import { changeSite, editSite } from "./site-changes.js";

/** @import { Meaning } from "./preview.js" */

const READING_GROUP = "Reading and cleaning the files";
const FIRST = optionsIn(READING_GROUP, true);
// The preview's table is the control of `column`.
const FURTHER = optionsIn(READING_GROUP, false).filter((name) => name !== "column");
const READING = [...FIRST, ...FURTHER, "column"];
const EDITS_KEEP_THEIR_TIMES =
  "Your exclusions and adjustments keep their times in UTC. Check them if you change the clock.";

/**
 * Return the values of the option `column`, each as NAME=KIND,HEIGHT,UNIT, with one column changed.
 * @param {string[]} texts
 * @param {PreviewColumn} column
 * @param {Partial<Meaning>} change
 */
function withColumn(texts, column, change) {
  const isThisColumn = (/** @type {string} */ text) => text.replace(/=[^=]*$/, "") === column.name;
  const declared = texts.findLast(isThisColumn)?.slice(column.name.length + 1);
  const [declaredKind, ...details] = declared?.split(",") ?? [column.kind];
  const isHeight = (/** @type {string} */ detail) => /^ *[\d.]+ ?m? *$/.test(detail);
  const isNewKind = "kind" in change;
  const { kind, height_m, unit } = {
    kind: declaredKind,
    height_m: details.find(isHeight),
    unit: isNewKind ? null : details.find((detail) => !isHeight(detail)),
    ...change,
  };
  const meaning = [kind, height_m, unit].filter(Boolean).join(",");
  return [...texts.filter((text) => !isThisColumn(text)), `${column.name}=${meaning}`];
}

/**
 * Run work that replaces the controls, and keep the focus and the scroll positions.
 * @param {HTMLElement} parent
 * @param {() => void} work
 */
function keepingPlace(parent, work) {
  const focused = document.activeElement?.getAttribute("name");
  const scrolled = [...parent.querySelectorAll(".scroll:has(.preview)")].map((e) => e.scrollLeft);
  work();
  parent.querySelectorAll(".scroll:has(.preview)").forEach((node, index) => {
    node.scrollLeft = scrolled[index] ?? 0;
  });
  const again = focused && parent.querySelector(`[name="${CSS.escape(focused)}"]`);
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}

class ImportView {
  /** @type {Promise<unknown>} */
  saving = Promise.resolve();
  changes = 0;
  further = collapsible("More options for reading and cleaning", false, h("div"));

  /**
   * @param {HTMLElement} body
   * @param {Site} site
   */
  constructor(body, site) {
    this.body = body;
    this.site = site;
  }

  /**
   * Save a change after the earlier ones, and read the files again after the last.
   * @param {() => Promise<unknown>} save
   */
  change(save) {
    const changeNumber = ++this.changes;
    showStatus("Saving…", true);
    const saved = this.saving.then(save);
    this.saving = saved.catch(() => {});
    return attempt(async () => {
      try {
        await saved;
      } finally {
        if (changeNumber === this.changes) await this.show();
      }
    });
  }

  /**
   * @param {PreviewColumn} column
   * @param {Partial<Meaning>} change
   */
  changeColumn(column, change) {
    const [[key, value]] = Object.entries(change);
    const description = `The ${key.replace("_m", "")} of ${column.name}: ${value ?? "as found"}`;
    const edit = (/** @type {Site} */ now) => ({
      column: withColumn(now.options.column ?? [], column, change),
    });
    this.change(() => editSite(this.site, description, edit));
  }

  /** @param {InspectedFiles} inspected */
  async outcomeOf(inspected) {
    const { site } = this;
    const context = { site, known: inspected, onChange: () => this.show() };
    if (inspected.inspection && inspected.record) {
      return [
        readingSummary(inspected.inspection, inspected.record),
        noticeList(inspected.inspection.notices, context),
      ];
    }
    const { detail = "", parts, options = [] } = inspected.problem ?? {};
    const elsewhere = options.filter((name) => !READING.includes(name));
    if (options.some((name) => FURTHER.includes(name))) this.further.open = true;
    return problemAlert("No record yet.", { detail, parts, options: elsewhere }, context);
  }

  async show() {
    const { site, changes } = this;
    const inspected = await inspectSite(site);
    const choices = await choicesFor(site, inspected, READING);
    choices.typingEvent = "change";
    const outcome = await this.outcomeOf(inspected);
    if (changes !== this.changes) return;

    /** @param {string} name */
    const control = (name) =>
      optionField(name, site.options[name], choices, (value) =>
        this.change(() => changeSite(site, { [name]: value })),
      );
    const hasSeries = site.options.where || Object.keys(seriesIn(inspected.preview)).length;
    const { tables = [], units = {} } = inspected.preview ?? {};
    const hasEdits = [site.options.exclude, site.options.adjust].flat().some(isEditList);
    const resetColumns = () => this.change(() => changeSite(site, { column: null }));
    const onward = h("a", { href: `#/site/${site.id}/record`, className: "button" }, "Explore it");
    keepingPlace(this.body, () => {
      this.further.lastElementChild?.replaceWith(fields(FURTHER.map(control)));
      fill(
        this.body,
        outcome,
        effectsOf(site),
        fields(FIRST.filter((name) => name !== "where" || hasSeries).map(control)),
        hasEdits && quiet(EDITS_KEEP_THEIR_TIMES),
        tables.map((table) => previewOf(table, units, this.changeColumn.bind(this))),
        tables.length > 0 &&
          quiet("A column of minima or maxima shows no values until it is used."),
        row(
          inspected.inspection && onward,
          site.options.column && button("Reset the columns", resetColumns),
        ),
        this.further,
        inspected.inspection && channelTable(inspected.inspection),
      );
    });
    showStatus("");
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export const importView = (body, site) => new ImportView(body, site).show();

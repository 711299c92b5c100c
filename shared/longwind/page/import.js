// How a site's files are read. Each change is saved at once, and the files are read again.
import { choicesFor } from "./choices.js";
import { optionField, seriesIn } from "./controls.js";
import { attempt, button, fields, fill, folded, h, quiet, row, say } from "./dom.js";
import { effectsOf } from "./effects.js";
import { channelTable, lookAt, understood } from "./inspection.js";
import { isOwnList } from "./mend-lists.js";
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
const MENDS_STAY =
  "Your exclusions and adjustments keep their times in UTC. Check them if you change the clock.";

/**
 * The option's texts, as NAME=KIND,HEIGHT,UNIT, with one column changed.
 * @param {string[]} texts
 * @param {PreviewColumn} column
 * @param {Partial<Meaning>} change
 */
function withColumn(texts, column, change) {
  const isOwn = (/** @type {string} */ text) => text.replace(/=[^=]*$/, "") === column.name;
  const told = texts.findLast(isOwn)?.slice(column.name.length + 1);
  const [toldKind, ...details] = told?.split(",") ?? [column.kind];
  const isHeight = (/** @type {string} */ detail) => /^ *[\d.]+ ?m? *$/.test(detail);
  const isNewKind = "kind" in change;
  const { kind, height_m, unit } = {
    kind: toldKind,
    height_m: details.find(isHeight),
    unit: isNewKind ? null : details.find((detail) => !isHeight(detail)),
    ...change,
  };
  const meaning = [kind, height_m, unit].filter(Boolean).join(",");
  return [...texts.filter((text) => !isOwn(text)), `${column.name}=${meaning}`];
}

/**
 * Does the work, which replaces the controls, and leaves the user where she was.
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
  further = folded("More about the reading and the cleaning", false, h("div"));

  /**
   * @param {HTMLElement} body
   * @param {Site} site
   */
  constructor(body, site) {
    this.body = body;
    this.site = site;
  }

  /**
   * Changes are saved in turn, and the files are read after the last.
   * @param {() => Promise<unknown>} save
   */
  change(save) {
    const mine = ++this.changes;
    say("Saving…", true);
    const saved = this.saving.then(save);
    this.saving = saved.catch(() => {});
    return attempt(async () => {
      try {
        await saved;
      } finally {
        if (mine === this.changes) await this.show();
      }
    });
  }

  /**
   * @param {PreviewColumn} column
   * @param {Partial<Meaning>} change
   */
  changeColumn(column, change) {
    const [[key, value]] = Object.entries(change);
    const words = `The ${key.replace("_m", "")} of ${column.name}: ${value ?? "as found"}`;
    const edit = (/** @type {Site} */ now) => ({
      column: withColumn(now.options.column ?? [], column, change),
    });
    this.change(() => editSite(this.site, words, edit));
  }

  /** @param {Look} look */
  async outcomeOf(look) {
    const { site } = this;
    const mending = { site, known: look, onChange: () => this.show() };
    if (look.read && look.record) {
      return [understood(look.read, look.record), noticeList(look.read.notices, mending)];
    }
    const { detail = "", parts, options = [] } = look.problem ?? {};
    const elsewhere = options.filter((name) => !READING.includes(name));
    if (options.some((name) => FURTHER.includes(name))) this.further.open = true;
    return problemAlert("No record yet.", { detail, parts, options: elsewhere }, mending);
  }

  async show() {
    const { site, changes } = this;
    const look = await lookAt(site);
    const choices = await choicesFor(site, look, READING);
    choices.typingEvent = "change";
    const outcome = await this.outcomeOf(look);
    if (changes !== this.changes) return;

    /** @param {string} name */
    const control = (name) =>
      optionField(name, site.options[name], choices, (value) =>
        this.change(() => changeSite(site, { [name]: value })),
      );
    const hasSeries = site.options.where || Object.keys(seriesIn(look.preview)).length;
    const { tables = [], units = {} } = look.preview ?? {};
    const hasMends = [site.options.exclude, site.options.adjust].flat().some(isOwnList);
    const forget = () => this.change(() => changeSite(site, { column: null }));
    const onward = h("a", { href: `#/site/${site.id}/record`, className: "button" }, "Explore it");
    keepingPlace(this.body, () => {
      this.further.lastElementChild?.replaceWith(fields(FURTHER.map(control)));
      fill(
        this.body,
        outcome,
        effectsOf(site),
        fields(FIRST.filter((name) => name !== "where" || hasSeries).map(control)),
        hasMends && quiet(MENDS_STAY),
        tables.map((table) => previewOf(table, units, this.changeColumn.bind(this))),
        tables.length > 0 && quiet("A column of extremes shows no values until it is put to use."),
        row(
          look.read && onward,
          site.options.column && button("Take the columns as found", forget),
        ),
        this.further,
        look.read && channelTable(look.read),
      );
    });
    say("");
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export const importView = (body, site) => new ImportView(body, site).show();

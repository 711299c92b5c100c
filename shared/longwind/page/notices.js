// Notices and problems, each with the controls that may mend it.
import { choicesFor, fittingTheMethod } from "./choices.js";
import { optionField } from "./controls.js";
import { action, button, fields, fill, folded, h, row } from "./dom.js";
import { inWords, titleOf } from "./options.js";
import { changeSite, settingsOf } from "./site-changes.js";
import { counted } from "./words.js";

/**
 * @typedef {object} Mending
 * @property {Site} site
 * @property {{read: Inspection | null, preview: Preview | null}} known
 * @property {() => unknown} onChange Called once an option is saved.
 * @property {(notice: Notice) => Content} [moreFor] The view's own ways to show or mend one.
 */

// The record's view mends with its own lists, and not with a file.
const BY_LIST = ["exclude", "adjust"];

/**
 * @param {string[]} names
 * @param {Mending} mending
 */
async function optionsForm(names, { site, known, onChange }) {
  const choices = await choicesFor(site, known, names);
  const seen = settingsOf(site);
  /** @type {Options} */
  const changes = {};
  const controls = names.map((name) =>
    optionField(name, seen[name], choices, (value) => (changes[name] = value)),
  );
  const onsubmit = action(async () => {
    await changeSite(site, fittingTheMethod(changes), seen);
    await onChange();
  });
  return h("form", { onsubmit }, fields(controls), row(h("button", {}, "Apply")));
}

/**
 * @param {Notice} notice
 * @param {Mending} mending
 */
function offersFor(notice, mending) {
  const names = (notice.options ?? []).filter((name) => !BY_LIST.includes(name));
  const form = h("div");
  const open = async () => {
    fill(form, await optionsForm(names, mending));
    /** @type {HTMLElement | null} */ (form.querySelector("select, input, textarea"))?.focus();
  };
  const set = names.length > 0 && button(`Set: ${names.map(titleOf).join(", ")}`, open);
  return [h("div", { className: "row tight" }, mending.moreFor?.(notice), set), form];
}

/**
 * A notice's rows are for a table of adjustments. The page has a button for them instead.
 * @param {Notice} notice
 */
function wordsOf({ message, parts = [], spot }) {
  const at = parts.findIndex((part) => typeof part !== "string" && part.name === "adjust");
  if (at >= 0 && spot) return inWords(message, [...parts.slice(0, at), "an adjustment mends it."]);
  return inWords(message, parts.length ? parts : null);
}

/**
 * The serious ones stand open, and the notes are folded away.
 * @param {Notice[]} all
 * @param {Mending} [mending]
 */
export function noticeList(all, mending) {
  const [serious, notes] = ["serious", "info"].map((severity) =>
    all
      .filter((each) => each.severity === severity)
      .map((each) =>
        h("li", { className: severity }, wordsOf(each), mending && offersFor(each, mending)),
      ),
  );
  const listOf = (/** @type {HTMLElement[]} */ items) => h("ul", { className: "notices" }, items);
  return [
    serious.length > 0 && listOf(serious),
    notes.length > 0 && folded(counted(notes.length, "note"), false, listOf(notes)),
  ];
}

/**
 * Why a job gave nothing, with its controls open.
 * @param {string} lead
 * @param {Problem} problem
 * @param {Mending} mending
 */
export async function problemBox(lead, { detail, parts, options }, mending) {
  const form = options.length > 0 && (await optionsForm(options, mending));
  return h("div", { className: "problem" }, h("b", {}, lead), " ", inWords(detail, parts), form);
}

/**
 * For a problem that leaves a view with nothing else to show.
 * @param {string} lead
 * @param {Problem} problem
 * @param {Mending} mending
 */
export async function problemAlert(lead, problem, mending) {
  return Object.assign(await problemBox(lead, problem, mending), { role: "alert" });
}

/**
 * For a row of a list: the first sentence of each.
 * @param {string[]} messages
 */
export function briefly(messages) {
  if (!messages.length) return "none";
  const sentences = messages.map((message) => message.split(/(?<=\.) (?=[A-Z“])/)[0]);
  const items = sentences.map((words) => h("li", { className: "serious" }, words));
  return h("ul", { className: "notices brief" }, items);
}

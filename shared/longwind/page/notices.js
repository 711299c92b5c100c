// Notices and errors, each with the controls that may fix it.
import { choicesFor, withMethodDefaults } from "./choices.js";
import { optionField } from "./controls.js";
import { action, button, fields, fill, collapsible, h, row } from "./dom.js";
import { formatMessage, formatPart, OPTIONS, titleOf } from "./options.js";
import { changeSite, settingsOf } from "./site-changes.js";
import { counted } from "./format.js";

/**
 * @typedef {object} FixContext
 * @property {Site} site
 * @property {{inspection: Inspection | null, preview: Preview | null}} known
 * @property {() => unknown} onChange Called once an option is saved.
 * @property {(notice: Notice) => Content} [moreFor] The view's own controls for a notice.
 */

// The Record tab edits these through its own lists, so no file control is offered.
const BY_LIST = ["exclude", "adjust"];

/**
 * @param {string[]} names
 * @param {FixContext} context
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
    await changeSite(site, withMethodDefaults(changes), seen);
    await onChange();
  });
  return h("form", { onsubmit }, fields(controls), row(h("button", {}, "Apply")));
}

/**
 * @param {Notice} notice
 * @param {FixContext} context
 */
function offersFor(notice, context) {
  const names = (notice.options ?? []).filter((name) => !BY_LIST.includes(name));
  const form = h("div");
  const open = async () => {
    fill(form, await optionsForm(names, context));
    /** @type {HTMLElement | null} */ (form.querySelector("select, input, textarea"))?.focus();
  };
  const set = names.length > 0 && button(`Set: ${names.map(titleOf).join(", ")}`, open);
  return [h("div", { className: "row tight" }, context.moreFor?.(notice), set), form];
}

/**
 * Return a notice's text, without any adjustment rows. The page has a button for those.
 * @param {Notice} notice
 */
function textOf({ message, parts = [], spot }) {
  const at = parts.findIndex((part) => typeof part !== "string" && part.name === "adjust");
  if (at >= 0 && spot)
    return formatMessage(message, [...parts.slice(0, at), "the sensor an adjustment."]);
  return formatMessage(message, parts.length ? parts : null);
}

/**
 * List the notices. The serious ones are shown, and the notes are collapsed.
 * @param {Notice[]} all
 * @param {FixContext} [context]
 * @param {boolean} [showsNotes]
 */
export function noticeList(all, context, showsNotes = false) {
  const [serious, notes] = ["serious", "info"].map((severity) =>
    all
      .filter((each) => each.severity === severity)
      .map((each) =>
        h("li", { className: severity }, textOf(each), context && offersFor(each, context)),
      ),
  );
  const listOf = (/** @type {HTMLElement[]} */ items) => h("ul", { className: "notices" }, items);
  return [
    serious.length > 0 && listOf(serious),
    notes.length > 0 && collapsible(counted(notes.length, "note"), showsNotes, listOf(notes)),
  ];
}

/**
 * Create a button that saves an answer to a question.
 * @param {OptionPart} answer
 * @param {FixContext} context
 */
function answerButton(answer, { site, onChange }) {
  const { name, value } = answer;
  const { is_list, is_number } = OPTIONS[name];
  return button(formatPart(answer), async () => {
    if (typeof value === "boolean") await changeSite(site, { [name]: value });
    else if (is_list) await changeSite(site, { [name]: [...(site.options[name] ?? []), ...value] });
    else await changeSite(site, { [name]: is_number ? Number(value[0]) : value[0] });
    await onChange();
  });
}

/**
 * Whether the part is an answer that the page can save. Only the API sets one input's options.
 * @param {Part} part
 * @returns {part is OptionPart}
 */
const isAnswer = (part) => typeof part !== "string" && Boolean(part.is_answer) && !part.input;

/**
 * Show why a job failed, with the controls that may fix it.
 * @param {string} lead
 * @param {Problem} problem
 * @param {FixContext} context
 */
export async function problemBox(lead, { detail, parts, options }, context) {
  const answered = (parts ?? []).filter(isAnswer).map((answer) => answer.name);
  const others = options.filter((name) => !answered.includes(name));
  const form = others.length > 0 && (await optionsForm(others, context));
  const text = (parts ?? [detail]).map((part) =>
    isAnswer(part) ? answerButton(part, context) : formatPart(part),
  );
  return h("div", { className: "problem" }, h("b", {}, lead), " ", h("span", {}, text), form);
}

/**
 * Show an error as an alert, for a view that has nothing else to show.
 * @param {string} lead
 * @param {Problem} problem
 * @param {FixContext} context
 */
export async function problemAlert(lead, problem, context) {
  return Object.assign(await problemBox(lead, problem, context), { role: "alert" });
}

/**
 * List the first sentence of each message, for a table's row.
 * @param {string[]} messages
 */
export function firstSentences(messages) {
  if (!messages.length) return "none";
  const sentences = messages.map((message) => message.split(/(?<=\.) (?=[A-Z“])/)[0]);
  const items = sentences.map((text) => h("li", { className: "serious" }, text));
  return h("ul", { className: "notices brief" }, items);
}

// What each change did to the valid records and the mean. It is kept until the tab is closed.
import { folded, h, nowrap, table } from "./dom.js";
import { fixed, minute, signed } from "./words.js";

const BY_ANOTHER = "Someone else’s change";
const MOST_KEPT = 50;

/**
 * @typedef {object} Figures
 * @property {number} records
 * @property {number} mean
 * @property {string} start
 * @property {Record<string, number>} valid Each channel's valid records.
 *
 * @typedef {{words: string, before: Figures | null, after: Figures | null}} Effect
 *
 * @typedef {object} Log
 * @property {string} etag The site's, when it was last read or changed here.
 * @property {Figures | null} figures Null where the files gave no record.
 * @property {string[]} pending The changes since those figures.
 * @property {Effect[]} effects The newest first.
 */

/**
 * @param {Site} site
 * @returns {Log | null}
 */
const logOf = (site) => JSON.parse(sessionStorage[`effects ${site.id}`] ?? "null");

/**
 * @param {Site} site
 * @param {Log} log
 */
function keep(site, log) {
  sessionStorage[`effects ${site.id}`] = JSON.stringify(log);
}

/**
 * @param {Site} site As it is after the change.
 * @param {string} etagBefore
 * @param {string | null} words
 */
export function noteChange(site, etagBefore, words) {
  const log = logOf(site);
  if (!log) return;
  if (etagBefore !== log.etag) log.pending.push(BY_ANOTHER);
  if (words) log.pending.push(words);
  keep(site, { ...log, etag: site.etag });
}

/** @param {Inspection} read */
function figuresOf(read) {
  const valid = Object.fromEntries(read.channels.map((each) => [each.name, each.valid]));
  return { records: read.records, mean: read.plain_mean_speed, start: read.start, valid };
}

/**
 * Sets the new figures against the last ones.
 * @param {Site} site
 * @param {Inspection | null} read
 */
export function noteFigures(site, read) {
  const after = read && figuresOf(read);
  const log = logOf(site) ?? { etag: site.etag, figures: after, pending: [], effects: [] };
  if (site.etag !== log.etag) log.pending.push(BY_ANOTHER);
  if (log.pending.length || JSON.stringify(after) !== JSON.stringify(log.figures)) {
    const words = log.pending.join(" + ") || "Other files";
    log.effects = [{ words, before: log.figures, after }, ...log.effects].slice(0, MOST_KEPT);
  }
  keep(site, { etag: site.etag, figures: after, pending: [], effects: log.effects });
}

/**
 * @param {number | undefined} before
 * @param {number | undefined} after
 * @param {number} digits
 */
function step(before, after, digits) {
  const [from, to] = [fixed(before, digits), fixed(after, digits)];
  if (from === to) return nowrap(`${to}, as before`);
  const isKnown = before !== undefined && after !== undefined;
  return nowrap(`${from} → ${to}`, isKnown && ` (${signed(after - before, digits)})`);
}

/** @param {Effect} effect */
function cellsOf({ words, before, after }) {
  const names = Object.keys(before && after ? { ...before.valid, ...after.valid } : {});
  const channels = names.flatMap((name) => {
    const change = (after?.valid[name] ?? 0) - (before?.valid[name] ?? 0);
    return change ? [`${name} ${signed(change, 0)}`] : [];
  });
  if (before && after && before.start !== after.start) {
    channels.unshift(`the start ${minute(before.start)} → ${minute(after.start)} UTC`);
  }
  const mean = step(before?.mean, after?.mean, 3);
  return [words, step(before?.records, after?.records, 0), mean, channels.join(", ")];
}

/** @param {Site} site */
export function effectsOf(site) {
  const [last, ...earlier] = (logOf(site)?.effects ?? []).map(cellsOf);
  if (!last) return null;
  const figures = ["Valid records", "Plain mean, m/s", "Besides"];
  const before = table("Earlier changes", ["Change", ...figures], earlier);
  return h(
    "div",
    { className: "effects" },
    table("What the last change did", ["The last change", ...figures], [last]),
    earlier.length > 0 && folded("Earlier changes", false, before),
  );
}

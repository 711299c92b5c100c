// The effect of each change on the valid records and the mean, kept until the tab is closed.
import { collapsible, h, nowrap, table } from "./dom.js";
import { fixed, minute, signed } from "./format.js";

const BY_ANOTHER = "Someone else’s change";
const MAX_EFFECTS = 50;

/**
 * @typedef {object} Figures
 * @property {number} records
 * @property {number} mean
 * @property {string} start
 * @property {Record<string, number>} valid Each channel's valid records.
 *
 * @typedef {{description: string, before: Figures | null, after: Figures | null}} Effect
 *
 * @typedef {object} Log
 * @property {string} etag The site's ETag when this tab last read or changed it.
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
 * @param {Site} site The site after the change.
 * @param {string} etagBefore
 * @param {string | null} description
 */
export function noteChange(site, etagBefore, description) {
  const log = logOf(site);
  if (!log) return;
  if (etagBefore !== log.etag) log.pending.push(BY_ANOTHER);
  if (description) log.pending.push(description);
  keep(site, { ...log, etag: site.etag });
}

/** @param {Inspection} inspection */
function figuresOf(inspection) {
  const valid = Object.fromEntries(inspection.channels.map((each) => [each.name, each.valid]));
  return {
    records: inspection.records,
    mean: inspection.plain_mean_speed,
    start: inspection.start,
    valid,
  };
}

/**
 * Compare the new figures with the previous ones, and log the difference.
 * @param {Site} site
 * @param {Inspection | null} inspection
 */
export function noteFigures(site, inspection) {
  const after = inspection && figuresOf(inspection);
  const log = logOf(site) ?? { etag: site.etag, figures: after, pending: [], effects: [] };
  if (site.etag !== log.etag) log.pending.push(BY_ANOTHER);
  if (log.pending.length || JSON.stringify(after) !== JSON.stringify(log.figures)) {
    const description = log.pending.join(" + ") || "Other files";
    log.effects = [{ description, before: log.figures, after }, ...log.effects].slice(
      0,
      MAX_EFFECTS,
    );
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
function cellsOf({ description, before, after }) {
  const names = Object.keys(before && after ? { ...before.valid, ...after.valid } : {});
  const channels = names.flatMap((name) => {
    const change = (after?.valid[name] ?? 0) - (before?.valid[name] ?? 0);
    return change ? [`${name} ${signed(change, 0)}`] : [];
  });
  if (before && after && before.start !== after.start) {
    channels.unshift(`the start ${minute(before.start)} → ${minute(after.start)} UTC`);
  }
  const mean = step(before?.mean, after?.mean, 3);
  return [description, step(before?.records, after?.records, 0), mean, channels.join(", ")];
}

/** @param {Site} site */
export function effectsOf(site) {
  const [last, ...earlier] = (logOf(site)?.effects ?? []).map(cellsOf);
  if (!last) return null;
  const figures = ["Valid records", "Plain mean, m/s", "Other effects"];
  const before = table("Earlier changes", ["Change", ...figures], earlier);
  return h(
    "div",
    { className: "effects" },
    table("What the last change did", ["The last change", ...figures], [last]),
    earlier.length > 0 && collapsible("Earlier changes", false, before),
  );
}

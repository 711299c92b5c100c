// What the options' controls choose among: the API's schema, and what is known of the site.
import { call, everything, filesOf } from "./api.js";
import { FILE_OPTIONS, METHODS } from "./options.js";

// A job fetches these wherever the lake lacks them.
const FETCHED = ["era5", "merra2"];

/**
 * @typedef {object} Choices
 * @property {Site} site
 * @property {Record<string, any>} schema Of each option.
 * @property {Inspection | null} read
 * @property {Preview | null} preview
 * @property {string[]} attachments
 * @property {string[]} datasets
 * @property {"input" | "change"} typingEvent Whether typing counts at once, or when it is done.
 */

/** @type {Record<string, any> | undefined} */
let schema;
/** @type {string[] | undefined} */
let datasets;

async function loadSchema() {
  schema ??= (await call("GET", "/openapi.json")).components.schemas.CorrectionOptions.properties;
  return schema ?? {};
}

export async function loadDatasets() {
  if (!datasets) {
    const held = (await everything("/datasets")).filter((each) => each.version);
    datasets = [...new Set([...FETCHED, ...held.map((each) => each.dataset)])].sort();
  }
  return datasets;
}

/**
 * Asks the service only for what the named options need.
 * @param {Site} site
 * @param {{read: Inspection | null, preview: Preview | null}} known
 * @param {string[]} names
 * @returns {Promise<Choices>}
 */
export async function choicesFor(site, { read, preview }, names) {
  const needsFiles = names.some((name) => FILE_OPTIONS.includes(name));
  const files = needsFiles ? await filesOf(site, "attachment") : [];
  return {
    site,
    read,
    preview,
    typingEvent: "input",
    schema: await loadSchema(),
    attachments: files.map((file) => file.name),
    datasets: names.includes("dataset") ? await loadDatasets() : [],
  };
}

/**
 * The changes, and with a new method none of the options that it does not take.
 * @param {Options} changes
 */
export function fittingTheMethod(changes) {
  if (!("method" in changes)) return changes;
  const taken = METHODS[changes.method ?? "auto"];
  const stray = Object.values(METHODS).flatMap((own) => own.filter((e) => !taken.includes(e)));
  return { ...changes, ...Object.fromEntries(stray.map((name) => [name, null])) };
}

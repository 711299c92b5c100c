// The choices that the option controls offer, from the API's schema and the site's files.
import { call, listAll, filesOf } from "./api.js";
import { FILE_OPTIONS, METHODS } from "./options.js";

// A job fetches these wherever the lake lacks them.
const FETCHED = ["era5", "merra2"];

/**
 * @typedef {object} Choices
 * @property {Site} site
 * @property {Record<string, any>} schema Each option's JSON Schema.
 * @property {Inspection | null} inspection
 * @property {Preview | null} preview
 * @property {string[]} attachments
 * @property {string[]} datasets
 * @property {"input" | "change"} typingEvent The event on which typed text is saved.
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
    const inLake = (await listAll("/datasets")).filter((each) => each.version);
    datasets = [...new Set([...FETCHED, ...inLake.map((each) => each.dataset)])].sort();
  }
  return datasets;
}

/**
 * Load the choices, and request only what the named options need.
 * @param {Site} site
 * @param {{inspection: Inspection | null, preview: Preview | null}} known
 * @param {string[]} names
 * @returns {Promise<Choices>}
 */
export async function choicesFor(site, { inspection, preview }, names) {
  const needsFiles = names.some((name) => FILE_OPTIONS.includes(name));
  const files = needsFiles ? await filesOf(site, "attachment") : [];
  return {
    site,
    inspection,
    preview,
    typingEvent: "input",
    schema: await loadSchema(),
    attachments: files.map((file) => file.name),
    datasets: names.includes("dataset") ? await loadDatasets() : [],
  };
}

/**
 * Return the changes. If they set a method, also reset the options that it does not take.
 * @param {Options} changes
 */
export function withMethodDefaults(changes) {
  if (!("method" in changes)) return changes;
  const accepted = METHODS[changes.method ?? "auto"];
  const unused = Object.values(METHODS).flatMap((names) =>
    names.filter((e) => !accepted.includes(e)),
  );
  return { ...changes, ...Object.fromEntries(unused.map((name) => [name, null])) };
}

// Starting jobs, waiting for them, and their files.
import { call, download, filesOf, NotAllowed, pause } from "./api.js";
import { say } from "./dom.js";
import { minute } from "./words.js";
import { inWords } from "./options.js";

// The jobs that views are drawn from.
const DRAWING = {
  inspection: { route: "inspections", fields: { record: true }, doing: "Reading the files…" },
  progress: { route: "progress", fields: {}, doing: "Correcting month by month…" },
};

/**
 * @param {Job} job
 * @param {string} name
 */
export const hasFile = (job, name) => job.files.some((each) => each.name === name);

/**
 * @param {Job} job
 * @param {string} name
 */
export function fileOf(job, name) {
  const file = job.files.find((each) => each.name === name);
  if (!file) throw new Error(`The job made no ${name}. Run it again.`);
  return file;
}

/**
 * @param {Job} job
 * @returns {Promise<any>}
 */
export async function jsonOf(job, name = "result.json") {
  return new Response(await download(fileOf(job, name))).json();
}

const STAGES = new Map([
  ["fetching", "Fetching the reference data…"],
  ["disk-full", "The disk is full. Delete a site or make room, and this job goes on."],
]);

/**
 * @param {Job} started
 * @param {string} doing
 */
export async function ended(started, doing) {
  const since = Date.now();
  let job = started;
  while (!job.finished) {
    const usual = job.status === "queued" ? "Waiting for a worker…" : doing;
    say(STAGES.get(job.stage ?? "") ?? usual, true);
    await pause(Math.min(0.1 + (Date.now() - since) / 20000, 5));
    job = await call("GET", `/jobs/${job.id}`);
  }
  say("");
  return job;
}

/**
 * @param {string} path
 * @param {object} fields
 * @param {string} doing
 */
export async function succeeded(path, fields, doing) {
  const job = await ended(await call("POST", path, fields), doing);
  if (job.error) throw new Error(inWords(job.error.detail, job.error.parts));
  return job;
}

/**
 * Starts a correction, and goes to watch it.
 * @param {Site} site
 * @param {string | null} name
 */
export async function startRun(site, name) {
  const job = await call("POST", `/sites/${site.id}/corrections`, { name });
  location.hash = `#/site/${site.id}/runs/${job.id}`;
}

/**
 * @param {Site} site
 * @param {Record<string, string>} query
 * @returns {Promise<Job | undefined>}
 */
export async function newestJob(site, query) {
  const asked = new URLSearchParams({ ...query, limit: "1" });
  return (await call("GET", `/sites/${site.id}/jobs?${asked}`)).items[0];
}

/** @param {Options} options */
function comparable(options) {
  const given = Object.entries(options).filter(([, value]) => value !== null);
  return JSON.stringify(given.filter(([name]) => !["name", "lat", "lon"].includes(name)).sort());
}

/**
 * Whether the job has seen the site as it is now.
 * @param {Job} job
 * @param {Site} site
 * @param {SiteFile[]} files
 */
function isFresh(job, site, files) {
  const changes = [...files.map((file) => file.landed), site.file_removed ?? site.created];
  const isNewer = changes.every((moment) => Date.parse(moment) <= Date.parse(job.created));
  const isAlike = comparable(site.options) === comparable(job.options ?? {});
  return job.expendable && !job.error && isNewer && isAlike;
}

/**
 * For what `isFresh` cannot see: a file that has gone, or a new position.
 * @param {Site} site
 */
export function markChanged(site) {
  for (const kind of Object.keys(DRAWING)) sessionStorage[`changed ${site.id} ${kind}`] = "yes";
}

/**
 * @param {Site} site
 * @param {string} kind
 */
async function lastComputed(site, kind) {
  const job = await newestJob(site, { kind, status: "succeeded" });
  if (!job) throw new Error("This token can only read, and nobody has opened this view yet.");
  const when = `${minute(job.finished ?? job.created)} UTC`;
  say(`This token can only read, so this is as of ${when}. The site has changed since.`);
  return job;
}

/**
 * The newest job of a kind if it is fresh, or else a new one.
 * @param {Site} site
 * @param {keyof typeof DRAWING} kind
 */
export async function current(site, kind) {
  const { route, fields, doing } = DRAWING[kind];
  const mark = `changed ${site.id} ${kind}`;
  const [job, ...files] = await Promise.all([
    newestJob(site, { kind }),
    filesOf(site, "mast"),
    filesOf(site, "attachment"),
  ]);
  if (job && !sessionStorage[mark] && isFresh(job, site, files.flat())) return ended(job, doing);
  try {
    const started = await call("POST", `/sites/${site.id}/${route}`, fields);
    delete sessionStorage[mark];
    return await ended(started, doing);
  } catch (error) {
    if (error instanceof NotAllowed) return lastComputed(site, kind);
    throw error;
  }
}

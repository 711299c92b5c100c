// Starting jobs, waiting for them, and their files.
import { call, download, filesOf, NotAllowed, pause } from "./api.js";
import { showStatus } from "./dom.js";
import { minute } from "./format.js";
import { formatMessage } from "./options.js";

// The views are drawn from these jobs.
const VIEW_JOBS = {
  inspection: { route: "inspections", fields: { record: true }, activity: "Reading the files…" },
  progress: { route: "progress", fields: {}, activity: "Correcting month by month…" },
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
  if (!file) throw new Error(`The job did not write ${name}. Run it again.`);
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
  ["disk-full", "The disk is full. Delete a site or free some space, and this job will continue."],
]);

/**
 * @param {Job} started
 * @param {string} activity
 */
export async function ended(started, activity) {
  const since = Date.now();
  let job = started;
  while (!job.finished) {
    const statusText = job.status === "queued" ? "Waiting for a worker…" : activity;
    showStatus(STAGES.get(job.stage ?? "") ?? statusText, true);
    await pause(Math.min(0.1 + (Date.now() - since) / 20000, 5));
    job = await call("GET", `/jobs/${job.id}`);
  }
  showStatus("");
  return job;
}

/**
 * @param {string} path
 * @param {object} fields
 * @param {string} activity
 */
export async function succeeded(path, fields, activity) {
  const job = await ended(await call("POST", path, fields), activity);
  if (job.error) throw new Error(formatMessage(job.error.detail, job.error.parts));
  return job;
}

/**
 * Start a correction, and go to its page.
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
  const requested = new URLSearchParams({ ...query, limit: "1" });
  return (await call("GET", `/sites/${site.id}/jobs?${requested}`)).items[0];
}

/** @param {Options} options */
function comparable(options) {
  const given = Object.entries(options).filter(([, value]) => value !== null);
  return JSON.stringify(given.filter(([name]) => !["name", "lat", "lon"].includes(name)).sort());
}

/**
 * Return whether the job ran on the site's current files and options.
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
 * Record a change that `isFresh` cannot detect: a removed file, or a new position.
 * @param {Site} site
 */
export function markChanged(site) {
  for (const kind of Object.keys(VIEW_JOBS)) sessionStorage[`changed ${site.id} ${kind}`] = "yes";
}

/**
 * @param {Site} site
 * @param {string} kind
 */
async function lastComputed(site, kind) {
  const job = await newestJob(site, { kind, status: "succeeded" });
  if (!job) throw new Error("This token can only read, and nobody has opened this view yet.");
  const when = `${minute(job.finished ?? job.created)} UTC`;
  showStatus(`This token can only read, so this is as of ${when}. The site has changed since.`);
  return job;
}

/**
 * Return the newest job of a kind if it is up to date, or else run a new one.
 * @param {Site} site
 * @param {keyof typeof VIEW_JOBS} kind
 */
export async function current(site, kind) {
  const { route, fields, activity } = VIEW_JOBS[kind];
  const mark = `changed ${site.id} ${kind}`;
  const [job, ...files] = await Promise.all([
    newestJob(site, { kind }),
    filesOf(site, "mast"),
    filesOf(site, "attachment"),
  ]);
  if (job && !sessionStorage[mark] && isFresh(job, site, files.flat())) return ended(job, activity);
  try {
    const started = await call("POST", `/sites/${site.id}/${route}`, fields);
    delete sessionStorage[mark];
    return await ended(started, activity);
  } catch (error) {
    if (error instanceof NotAllowed) return lastComputed(site, kind);
    throw error;
  }
}

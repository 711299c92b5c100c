// Having a site's files read, and the figures that Import and Record both show of them.
import { download, NotAllowed } from "./api.js";
import { byId, facts, h, nowrap, say, table } from "./dom.js";
import { noteFigures } from "./effects.js";
import { current, fileOf, hasFile, jsonOf, markChanged, newestJob } from "./jobs.js";
import { readRecord } from "./record-file.js";
import { editSite } from "./site-changes.js";
import { fixed, metres, place } from "./words.js";

const PREVIEW = "preview.json";

/**
 * @param {Site} site
 * @param {Inspection} read
 */
async function takePosition(site, { lat, lon }) {
  try {
    await editSite(site, null, (now) => (now.lat === null ? { lat, lon } : {}));
  } catch (error) {
    if (!(error instanceof NotAllowed)) throw error;
  }
  byId("place").textContent = `${place({ lat, lon })}, from the files`;
}

/**
 * @param {Job | undefined} job
 * @returns {Promise<{read: Inspection | null, preview: Preview | null}>}
 */
async function knownFrom(job) {
  const [read, preview] = await Promise.all(
    ["result.json", PREVIEW].map((name) => (job && hasFile(job, name) ? jsonOf(job, name) : null)),
  );
  return { read, preview };
}

/**
 * How the files were last read, with no new job.
 * @param {Site} site
 */
export async function lastKnown(site) {
  return knownFrom(await newestJob(site, { kind: "inspection", status: "succeeded" }));
}

/**
 * @param {Site} site
 * @returns {Promise<Look>}
 */
export async function lookAt(site) {
  const { etag } = site;
  say("Reading the files…", true);
  let job = await current(site, "inspection");
  if (!job.error && !hasFile(job, PREVIEW)) {
    // It has nothing to draw from.
    markChanged(site);
    job = await current(site, "inspection");
  }
  say("Drawing…", true);
  const [{ read, preview }, record] = await Promise.all([
    knownFrom(job),
    job.error ? null : download(fileOf(job, "record.bin")).then(readRecord),
  ]);
  // After a further change, these figures are of neither.
  if (site.etag === etag) noteFigures(site, read);
  if (read && read.lat !== null && site.lat === null) await takePosition(site, read);
  return { read, preview, record, problem: job.error };
}

/**
 * @param {Inspection} read
 * @param {MastRecord} record
 */
export function understood(read, record) {
  const sensorHeight = read.sensor_height_m ? ` at ${metres(read.sensor_height_m)}` : "";
  const height = read.height_m ? ` at ${metres(read.height_m)}` : "";
  const zone = read.timezone.startsWith("stated") ? `zone ${read.timezone}` : `in ${read.timezone}`;
  const weighted = fixed(record.findings.mean_speed, 2);
  const made = facts({
    Speed: `${read.speed_column}${sensorHeight}, in ${read.unit}`,
    Direction: read.direction_column ?? "none",
    Time: `${read.time_columns.join(" + ")}, ${zone}`,
    Period: [nowrap(read.start.slice(0, 10)), " to ", nowrap(read.end.slice(0, 10))],
    Record: `${fixed(read.records, 0)} valid of ${read.step}`,
    [`Plain mean${height}`]: `${fixed(read.plain_mean_speed, 2)} m/s`,
    "Each month counted once": `${weighted} m/s, as in a report`,
  });
  made.id = "understood";
  return made;
}

/** @param {Inspection} read */
export function channelTable(read) {
  const rows = read.channels.map(({ name, kind, height_m, valid, mean, flags }) => {
    const dropped = Object.entries(flags).map(([flag, count]) => `${fixed(count, 0)} ${flag}`);
    return [name, kind, fixed(height_m, 1), fixed(valid, 0), fixed(mean, 2), dropped.join(", ")];
  });
  const header = ["Channel", "Measures", "Height, m", "Valid", "Mean", "Dropped"];
  return [h("h2", {}, "Channels"), table("Channels", header, rows, "figures")];
}

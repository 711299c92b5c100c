// Inspecting a site's files, and the figures that the Import and Record tabs both show.
import { download, NotAllowed } from "./api.js";
import { byId, facts, h, nowrap, showStatus, table } from "./dom.js";
import { noteFigures } from "./effects.js";
import { current, fileOf, hasFile, jsonOf, markChanged, newestJob } from "./jobs.js";
import { readRecord } from "./record-file.js";
import { editSite } from "./site-changes.js";
import { fixed, metres, describePosition, stepAdjective } from "./format.js";

const PREVIEW = "preview.json";

/**
 * @param {Site} site
 * @param {Inspection} inspection
 */
async function takePosition(site, { lat, lon }) {
  try {
    await editSite(site, null, (now) => (now.lat === null ? { lat, lon } : {}));
  } catch (error) {
    if (!(error instanceof NotAllowed)) throw error;
  }
  byId("place").textContent = `${describePosition({ lat, lon })}, from the files`;
}

/**
 * @param {Job | undefined} job
 * @returns {Promise<{inspection: Inspection | null, preview: Preview | null}>}
 */
async function knownFrom(job) {
  const [inspection, preview] = await Promise.all(
    ["result.json", PREVIEW].map((name) => (job && hasFile(job, name) ? jsonOf(job, name) : null)),
  );
  return { inspection, preview };
}

/**
 * Return how the files were last read, without starting a job.
 * @param {Site} site
 */
export async function lastKnown(site) {
  return knownFrom(await newestJob(site, { kind: "inspection", status: "succeeded" }));
}

/**
 * @param {Site} site
 * @returns {Promise<InspectedFiles>}
 */
export async function inspectSite(site) {
  const { etag } = site;
  showStatus("Reading the files…", true);
  let job = await current(site, "inspection");
  if (!job.error && !hasFile(job, PREVIEW)) {
    // That job did not write the files for the charts.
    markChanged(site);
    job = await current(site, "inspection");
  }
  showStatus("Drawing…", true);
  const [{ inspection, preview }, record] = await Promise.all([
    knownFrom(job),
    job.error ? null : download(fileOf(job, "record.bin")).then(readRecord),
  ]);
  // If the site has changed again meanwhile, these figures match neither state.
  if (site.etag === etag) noteFigures(site, inspection);
  if (inspection && inspection.lat !== null && site.lat === null)
    await takePosition(site, inspection);
  return { inspection, preview, record, problem: job.error };
}

/**
 * @param {Inspection} inspection
 * @param {MastRecord} record
 */
export function readingSummary(inspection, record) {
  const sensorHeight = inspection.sensor_height_m
    ? ` at ${metres(inspection.sensor_height_m)}`
    : "";
  const height = inspection.height_m ? ` at ${metres(inspection.height_m)}` : "";
  const zone = inspection.timezone.startsWith("stated")
    ? `zone ${inspection.timezone}`
    : `in ${inspection.timezone}`;
  const weighted = fixed(record.findings.mean_speed, 2);
  const list = facts({
    Speed: `${inspection.speed_column}${sensorHeight}, in ${inspection.unit}`,
    Direction: inspection.direction_column ?? "none",
    Time: `${inspection.time_columns.join(" + ")}, ${zone}`,
    Period: [nowrap(inspection.start.slice(0, 10)), " to ", nowrap(inspection.end.slice(0, 10))],
    Data: `${fixed(inspection.records, 0)} valid ${stepAdjective(inspection.step)} records`,
    [`Plain mean${height}`]: `${fixed(inspection.plain_mean_speed, 2)} m/s`,
    "Mean of monthly means": `${weighted} m/s, as in a report`,
  });
  list.id = "understood";
  return list;
}

/** @param {Inspection} inspection */
export function channelTable(inspection) {
  const rows = inspection.channels.map(({ name, kind, height_m, valid, mean, flags }) => {
    const dropped = Object.entries(flags).map(([flag, count]) => `${fixed(count, 0)} ${flag}`);
    return [name, kind, fixed(height_m, 1), fixed(valid, 0), fixed(mean, 2), dropped.join(", ")];
  });
  const header = ["Channel", "Measures", "Height, m", "Valid", "Mean", "Dropped"];
  return [h("h2", {}, "Channels"), table("Channels", header, rows, "figures")];
}

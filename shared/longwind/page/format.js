// Formatting numbers, times and positions.

/**
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function fixed(value, digits) {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  const text = value.toLocaleString("en", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
  return text.replace("-", "−");
}

/**
 * @param {number} value
 * @param {number} digits
 */
export const signed = (value, digits) => (value < 0 ? "−" : "+") + fixed(Math.abs(value), digits);

/** @param {string} timestamp */
export const minute = (timestamp) => timestamp.slice(0, 16).replace("T", " ");

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {Record<string, string>} */
const STEP_UNITS = { s: "second", min: "minute", h: "hour" };
/** @type {Record<string, string>} */
const SINGLE_STEPS = { "1 h": "hourly", "1 day": "daily", "1 month": "monthly" };

/** @param {string} label A time step, such as "10 min", which gives "10-minute". */
export function stepAdjective(label) {
  const [count, unit] = label.split(" ");
  return SINGLE_STEPS[label] ?? `${count}-${STEP_UNITS[unit] ?? unit}`;
}
/** @param {number | null | undefined} height */
export const metres = (height) => (height ? `${height}\u00a0m` : "not stated");

/** @param {string} name A file's name, which may include a folder. */
export const baseName = (name) => name.slice(name.lastIndexOf("/") + 1);

/** @param {{lat: number | null, lon: number | null}} position */
export function describePosition({ lat, lon }) {
  if (lat === null || lon === null) return "";
  const east = ((lon + 180) % 360) - 180;
  const [north, across] = [lat, east].map((value) => Number(Math.abs(value).toFixed(4)));
  return `${north}° ${lat < 0 ? "S" : "N"}, ${across}° ${east < 0 ? "W" : "E"}`;
}

/** @param {Site} site */
export const siteName = (site) => site.name || `Site ${site.id.slice(0, 6)}`;

/** @param {Job} job A job that has succeeded. */
export const runNumber = (job) => job.summary?.run;

/** @param {Job} job */
export function runName(job) {
  if (!job.summary) return job.name ?? `The run of ${minute(job.created)}`;
  return `Run ${runNumber(job)}${job.name ? `: ${job.name}` : ""}`;
}

/**
 * @param {unknown} value An option's value.
 * @returns {string}
 */
export function formatValue(value) {
  if (value === undefined || value === null) return "default";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.join("; ");
  if (typeof value !== "object") return String(value);
  return formatValue(Object.entries(value).map((pair) => pair.join("=")));
}

// Figures, times and places as the page writes them.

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

/** @param {string} stamp */
export const minute = (stamp) => stamp.slice(0, 16).replace("T", " ");

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number | null | undefined} height */
export const metres = (height) => (height ? `${height}\u00a0m` : "not stated");

/** @param {string} name A file's, perhaps in a folder. */
export const lastName = (name) => name.slice(name.lastIndexOf("/") + 1);

/** @param {{lat: number | null, lon: number | null}} position */
export function place({ lat, lon }) {
  if (lat === null || lon === null) return "";
  const east = ((lon + 180) % 360) - 180;
  const [north, across] = [lat, east].map((value) => Number(Math.abs(value).toFixed(4)));
  return `${north}° ${lat < 0 ? "S" : "N"}, ${across}° ${east < 0 ? "W" : "E"}`;
}

/** @param {Site} site */
export const siteName = (site) => site.name || `Site ${site.id.slice(0, 6)}`;

/** @param {Job} job One that has succeeded. */
export const runNumber = (job) => job.summary?.run;

/** @param {Job} job */
export function runName(job) {
  if (!job.summary) return job.name ?? `The run of ${minute(job.created)}`;
  return `Run ${runNumber(job)}${job.name ? `: ${job.name}` : ""}`;
}

/**
 * @param {unknown} value An option's.
 * @returns {string}
 */
export function valueInWords(value) {
  if (value === undefined || value === null) return "default";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.join("; ");
  if (typeof value !== "object") return String(value);
  return valueInWords(Object.entries(value).map((pair) => pair.join("=")));
}

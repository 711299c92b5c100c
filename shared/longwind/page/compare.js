// Runs side by side: the differences in their options and their results.
import { asText, axis, BLUE, chart } from "./charts.js";
import { fill, h, heading, nowrap, quiet, table } from "./dom.js";
import { jsonOf } from "./jobs.js";
import { titleOf } from "./options.js";
import { fixed, runName, signed, formatValue } from "./format.js";

/**
 * @typedef {any} Result A correction's result.json, which docs/result.md describes.
 *
 * @typedef {object} Figure
 * @property {string} name
 * @property {(result: Result) => number | undefined} of
 * @property {number} digits
 * @property {boolean} [inPercent] Whether a change is best read in percent.
 */

/** @param {Result} result */
const overall = ({ uncertainty }) => uncertainty.overall_percent;

/** @param {any} budget The uncertainty budget of the speed or the energy. */
function p90(budget) {
  /** @type {{years: number, p90: number}[] | undefined} */
  const levels = budget?.overall_exceedance;
  return levels?.find((level) => level.years === 20)?.p90;
}

/** @type {Figure[]} */
const FIGURES = [
  { name: "Long-term mean, m/s", of: (r) => r.long_term.mean_speed, digits: 3, inPercent: true },
  { name: "Height, m", of: (r) => r.site.height_m, digits: 1 },
  { name: "P90 over 20 years, m/s", of: (r) => p90(r.uncertainty), digits: 3, inPercent: true },
  { name: "Overall σ, %", of: overall, digits: 2 },
  { name: "σ of the correction, %", of: (r) => r.uncertainty.correction_percent, digits: 2 },
  { name: "Measured mean, m/s", of: (r) => r.measured.mean_speed, digits: 3, inPercent: true },
  { name: "Valid records", of: (r) => r.measured.records, digits: 0 },
  { name: "R with the lead reference", of: (r) => r.concurrent.r, digits: 3 },
  { name: "Weibull A, m/s", of: (r) => r.long_term.weibull_a, digits: 2, inPercent: true },
  { name: "Weibull k", of: (r) => r.long_term.weibull_k, digits: 2 },
  {
    name: "Power density, W/m²",
    of: (r) => r.long_term.power_density_w_m2,
    digits: 0,
    inPercent: true,
  },
  {
    name: "Gross energy, MWh per year",
    of: (r) => r.energy?.gross_mwh_per_year,
    digits: 0,
    inPercent: true,
  },
  { name: "Energy P90 over 20 years", of: (r) => p90(r.energy), digits: 0, inPercent: true },
];

/**
 * @param {Result} result
 * @returns {Options}
 */
function settingsIn({ provenance, method, long_term, measured, references }) {
  /** @type {{name: string, used: boolean}[]} */
  const all = references;
  const used = all.filter((each) => each.used).map((each) => each.name);
  return {
    method,
    period: long_term.period,
    ...provenance.options,
    "References in use": used.sort(),
    "Data until": measured.end.slice(0, 10),
    Release: provenance.longwind_version,
  };
}

/** @param {Result[]} results */
function differingRows(results) {
  const all = results.map(settingsIn);
  return [...new Set(all.flatMap(Object.keys))]
    .map((name) => [titleOf(name), ...all.map((own) => formatValue(own[name]))])
    .filter(([, ...values]) => new Set(values).size > 1);
}

/**
 * @param {Figure} figure
 * @param {Result[]} results
 * @returns {Content[][]} One row, or none if no result has the figure.
 */
function figureRows({ name, of, digits, inPercent }, results) {
  const values = results.map(of);
  const [first] = values;
  const cells = values.map((value) => {
    if (!value || !first || value === first) return fixed(value, digits);
    const inUnits = signed(value - first, digits);
    const change = inPercent ? `${signed(100 * (value / first - 1), 1)}%` : inUnits;
    return [fixed(value, digits), " ", nowrap(`(${change})`)];
  });
  return values.some(Boolean) ? [[name, ...cells]] : [];
}

/** @param {{notices?: Notice[]}} result */
function seriousCodes({ notices = [] }) {
  const serious = notices.filter((each) => each.severity === "serious");
  return serious.map((each) => each.code).join(", ") || "none";
}

/**
 * @param {HTMLElement} parent
 * @param {Job[]} jobs
 */
export async function compare(parent, jobs) {
  const results = await Promise.all(jobs.map((job) => jsonOf(job)));
  const names = jobs.map(runName);
  const differing = differingRows(results);
  const rows = FIGURES.flatMap((figure) => figureRows(figure, results));
  rows.push(["Serious notices", ...results.map(seriousCodes)]);
  const title = heading("What differs in their options");
  const options = table("Options that differ", ["Option", ...names], differing, "figures");
  fill(
    parent,
    title,
    differing.length ? options : quiet("Nothing."),
    h("h2", {}, "Their results, compared with the first"),
    table("Results", ["Figure", ...names], rows, "figures"),
  );
  const means = results.map((result) => result.long_term.mean_speed);
  const sigmas = results.map((result, index) => (means[index] * overall(result)) / 100);
  const dots = {
    x: means,
    y: names.map((name) => asText(name.slice(0, 24))),
    error_x: { array: sigmas, color: BLUE },
    mode: "markers",
    marker: { color: BLUE, size: 9 },
  };
  const yaxis = axis("", { range: [names.length - 0.5, -0.5] });
  const layout = { height: 80 + 36 * names.length, xaxis: axis("m/s"), yaxis };
  await chart(parent, "The long-term mean, ±1 σ", [dots], layout);
  title.focus();
}

// Runs side by side: what differs in their options, and their answers.
import { resultOf } from "./api.js";
import { axis, BLUE, chart } from "./charts.js";
import { fixed, h, nowrap, quiet, signed, table } from "./dom.js";

const overall = ({ uncertainty }) => uncertainty.overall_percent ?? uncertainty.total_percent;
const p90 = (of) => (of?.overall_exceedance ?? of?.exceedance)?.find((row) => row.years === 20)?.p90;
// The name, the figure, its decimals, and whether a change is best read in percent.
const FIGURES = [
  ["Long-term mean, m/s", (result) => result.long_term.mean_speed, 3, true],
  ["P90 over 20 years, m/s", (result) => p90(result.uncertainty), 3, true],
  ["Overall σ, %", overall, 2],
  ["σ of the correction, %", (result) => result.uncertainty.correction_percent, 2],
  ["Measured mean, m/s", (result) => result.measured.mean_speed, 3, true],
  ["Valid records", (result) => result.measured.records, 0],
  ["R with the lead reference", (result) => result.concurrent.r, 3],
  ["Weibull A, m/s", (result) => result.long_term.weibull_a, 2, true],
  ["Weibull k", (result) => result.long_term.weibull_k, 2],
  ["Power density, W/m²", (result) => result.long_term.power_density_w_m2, 0, true],
  ["Gross energy, MWh a year", (result) => result.energy?.gross_mwh_per_year, 0, true],
  ["Its P90 over 20 years", (result) => p90(result.energy), 0, true],
];

function settings({ provenance, method, long_term, measured, references }) {
  const used = references.filter((each) => each.used).map((each) => each.name).sort();
  return { method, period: long_term.period, ...provenance.options, "references in use": used, "data until": measured.end.slice(0, 10), release: provenance.longwind_version };
}

function words(value) {
  if (value === undefined) return "default";
  if (Array.isArray(value)) return value.join("; ");
  return value?.constructor === Object ? Object.entries(value).map((pair) => pair.join("=")).join("; ") : String(value);
}

export async function compare(parent, jobs, numberOf) {
  const [results, names] = [await Promise.all(jobs.map(resultOf)), jobs.map((job) => `Run ${numberOf(job)}`)];
  const all = results.map(settings);
  const differing = [...new Set(all.flatMap(Object.keys))]
    .map((key) => [key.replaceAll("_", " "), ...all.map((each) => words(each[key]))])
    .filter(([, first, ...rest]) => rest.some((each) => each !== first));
  const row = ([name, figure, digits, inPercent]) => {
    const values = results.map(figure);
    const change = (value) => (inPercent ? `${signed(100 * (value / values[0] - 1), 1)}%` : signed(value - values[0], digits));
    const cell = (value, index) => [fixed(value, digits), index > 0 && value && values[0] && value !== values[0] ? [" ", nowrap(`(${change(value)})`)] : ""];
    return values.some(Boolean) && [name, ...values.map(cell)];
  };
  const serious = (result) => result.notices?.filter((each) => each.severity === "serious").map((each) => each.code).join(", ") || "none";
  const heading = h("h2", { tabIndex: -1 }, "What differs in their options");
  parent.replaceChildren(
    heading,
    differing.length ? table("Options that differ", ["Option", ...names], differing, "") : quiet("Nothing."),
    h("h2", {}, `Their answers, against ${names[0].toLowerCase()}`),
    table("Answers", ["Figure", ...names], [...FIGURES.map(row).filter(Boolean), ["Serious notices", ...results.map(serious)]], ""),
  );
  const means = results.map((result) => result.long_term.mean_speed);
  const error_x = { array: results.map((result, index) => (means[index] * overall(result)) / 100), color: BLUE };
  const layout = { height: 80 + 36 * names.length, xaxis: axis("m/s"), yaxis: axis("", { range: [names.length - 0.5, -0.5] }) };
  await chart(parent, "The long-term mean, ±1 σ", [{ x: means, y: names, error_x, mode: "markers", marker: { color: BLUE, size: 9 } }], layout);
  heading.focus();
}

// The reanalysis at a point that has no mast.
import { axis, BLACK, BLUE, chart, COMPASS, GREY, ORANGE } from "./charts.js";
import { loadDatasets } from "./choices.js";
import {
  action,
  button,
  facts,
  field,
  fields,
  fill,
  h,
  heading,
  numberIn,
  numberInput,
  positionFields,
  select,
} from "./dom.js";
import { fileOf, jsonOf, succeeded } from "./jobs.js";
import { noticeList } from "./notices.js";
import { fixed, describePosition, signed } from "./format.js";

/**
 * @typedef {any} Study A study's result.json, which docs/result.md describes.
 * @typedef {{lat: number | null, lon: number | null, height: number | null}} Point
 */

/**
 * @param {Record<string, number>[]} rows
 * @param {string} key
 */
const column = (rows, key) => rows.map((row) => row[key]);

/**
 * @param {HTMLElement} parent
 * @param {Study} variability
 * @param {Study | null} trend
 */
function showYears(parent, variability, trend) {
  const known = variability.yearly.filter((/** @type {any} */ each) => each.mean_speed !== null);
  const x = column(known, "year");
  const means = { x, y: column(known, "mean_speed"), name: "yearly mean", mode: "lines+markers" };
  /** @type {Trace[]} */
  const traces = [{ ...means, line: { color: BLUE } }];
  if (trend) {
    const middle = x.reduce((sum, year) => sum + year) / x.length;
    const shareAYear = trend.trend_percent_a_decade / 1000;
    const y = x.map((year) => variability.mean_speed * (1 + shareAYear * (year - middle)));
    traces.push({
      x,
      y,
      name: "trend",
      mode: "lines",
      line: { color: BLACK, dash: "dash", width: 1 },
    });
  }
  const layout = { xaxis: axis("", { tickformat: "d" }), yaxis: axis("m/s") };
  return chart(parent, "Yearly means", traces, layout);
}

/**
 * @param {HTMLElement} parent
 * @param {Record<string, number>[]} sectors
 */
function showRose(parent, sectors) {
  const [r, theta] = [column(sectors, "frequency_percent"), column(sectors, "centre_deg")];
  const petals = { type: "barpolar", r, theta, marker: { color: BLUE }, opacity: 0.75 };
  return chart(parent, "The wind rose", [petals], structuredClone(COMPASS));
}

/**
 * @param {HTMLElement} parent
 * @param {Record<string, number>[]} lengths
 */
function showPrediction(parent, lengths) {
  const shared = { x: column(lengths, "years"), mode: "lines" };
  const dashed = { color: GREY, dash: "dash", width: 1 };
  const traces = [
    { ...shared, y: column(lengths, "stated_percent"), name: "stated", line: { color: ORANGE } },
    { ...shared, y: column(lengths, "independent_percent"), name: "1/√n", line: dashed },
  ];
  const layout = { xaxis: axis("Past years"), yaxis: axis("σ, %", { rangemode: "tozero" }) };
  return chart(parent, "The past as a predictor of the next 20 years", traces, layout);
}

/**
 * @param {Study} variability
 * @param {Study | null} trend
 */
function factsOf({ wind_history: history, iav_percent, future_percent }, trend) {
  let slope = "too few years";
  if (trend) {
    const size = `${signed(trend.trend_percent_a_decade, 1)} ± ${fixed(trend.margin_95, 1)}%`;
    slope = `${size} per decade, ${trend.significant ? "significant" : "not significant"}`;
  }
  return facts({
    [`Mean speed, ${history.long_term_period}`]: `${fixed(history.long_term_mean_speed, 2)} m/s`,
    "Inter-annual variability": `${fixed(iav_percent, 1)}%, over ${history.period}`,
    "Trend (95%)": slope,
    "σ of this reference period": `${fixed(history.reference_period_percent, 1)}%`,
    "σ of the next 20 years": `${fixed(future_percent, 1)}%`,
  });
}

/**
 * @param {HTMLElement} parent
 * @param {Point} point
 * @param {string} requested A dataset's name, or an empty string for any.
 */
async function explore(parent, point, requested) {
  const request = { options: { ...point, dataset: requested ? [requested] : [] }, report: false };
  const study = async (/** @type {string} */ name) =>
    jsonOf(await succeeded(`/studies/${name}`, request, "Studying the point…"));
  const variability = await study("variability"); // first, since it may have to fetch
  // A short record has no trend and no backtest.
  const others = await Promise.allSettled(["trend", "reference-period"].map(study));
  const [trend, period] = others.map((each) => (each.status === "fulfilled" ? each.value : null));
  const { dataset } = variability.provenance.references[variability.record].archive;
  const saveSeries = async () => {
    const job = await succeeded("/extractions", { ...point, dataset }, "Writing the series…");
    location.assign(fileOf(job, "series.csv").url);
  };
  const title = heading(
    `${variability.record} at ${describePosition(point)} and ${variability.height_m} m`,
  );
  const [years, left, right] = [h("div"), h("div"), h("div")];
  fill(
    parent,
    title,
    factsOf(variability, trend),
    h("p", {}, variability.wind_history.reason),
    noticeList(variability.notices),
    h("p", {}, variability.provenance.credits.join(" ")),
    h("p", {}, button("Download the series", saveSeries)),
    years,
    h("div", { className: "charts" }, left, right),
  );
  title.focus();
  await showYears(years, variability, trend);
  if (variability.rose) await showRose(left, variability.rose.sectors);
  if (period?.lengths) await showPrediction(right, period.lengths);
}

/** @param {HTMLElement} body */
export async function pointView(body) {
  const shown = h("div");
  const position = positionFields(undefined, true);
  const limits = { min: "1", max: "1000", placeholder: "the level nearest 100" };
  const height = numberInput("height", null, limits);
  const dataset = select([["", "any"]], "", () => {});
  const onsubmit = action(() =>
    explore(shown, { ...position.given(), height: numberIn(height) }, dataset.value),
  );
  const controls = fields(position.labelled, field("Height, m", height), field("Dataset", dataset));
  body.append(h("form", { onsubmit }, controls, h("button", {}, "Explore")), shown);
  dataset.append(...(await loadDatasets()).map((name) => h("option", {}, name)));
}

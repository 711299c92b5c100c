// The reanalysis at a point that has no mast.
import { fileOf, resultOf, succeeded } from "./api.js";
import { axis, BLACK, BLUE, chart, GREY, ORANGE } from "./charts.js";
import { action, button, facts, field, fixed, h, notices, numberIn, place, positionFields, signed } from "./dom.js";

const column = (rows, key) => rows.map((row) => row[key]);

async function showCharts(parent, variability, trend, lengths) {
  const grid = h("div", { className: "charts" }, h("div"), h("div"));
  const known = variability.yearly.filter((each) => each.mean_speed !== null);
  const [years, mean] = [column(known, "year"), variability.mean_speed];
  const middle = years.reduce((sum, year) => sum + year) / years.length;
  const yearly = [{ x: years, y: column(known, "mean_speed"), name: "yearly mean", mode: "lines+markers", line: { color: BLUE } }];
  if (trend) {
    const y = years.map((year) => mean * (1 + (trend.trend_percent_a_decade * (year - middle)) / 1000));
    yearly.push({ x: years, y, name: "trend", mode: "lines", line: { color: BLACK, dash: "dash", width: 1 } });
  }
  await chart(parent, "Yearly means", yearly, { xaxis: axis("", { tickformat: "d" }), yaxis: axis("m/s") });
  parent.append(grid);
  if (variability.rose) {
    const { sectors } = variability.rose;
    const petals = { type: "barpolar", r: column(sectors, "frequency_percent"), theta: column(sectors, "centre_deg"), marker: { color: BLUE }, opacity: 0.75 };
    const angularaxis = { direction: "clockwise", tickvals: [0, 90, 180, 270], ticktext: [..."NESW"] };
    const polar = { angularaxis, radialaxis: { angle: 45, tickangle: 45, ticksuffix: "%", nticks: 4, showline: false } };
    await chart(grid.firstChild, "The wind rose", [petals], { polar, dragmode: false, margin: { l: 30, r: 30, t: 24, b: 24 } });
  }
  if (lengths) {
    const line = (key, name, look) => ({ x: column(lengths, "years"), y: column(lengths, key), name, mode: "lines", line: look });
    const lines = [line("stated_percent", "stated", { color: ORANGE }), line("independent_percent", "1/√n", { color: GREY, dash: "dash", width: 1 })];
    await chart(grid.lastChild, "The past as a predictor of the next 20 years", lines, { xaxis: axis("Past years"), yaxis: axis("σ, %", { rangemode: "tozero" }) });
  }
}

async function explore(parent, point) {
  const study = async (name) => resultOf(await succeeded(`/studies/${name}`, { options: point, report: false }, "Studying the point…"));
  const variability = await study("variability"); // first, since it may have to fetch
  // A short record has no trend and no backtest.
  const [trend, period] = (await Promise.allSettled(["trend", "reference-period"].map(study))).map((each) => each.value);
  const { dataset } = variability.provenance.references[variability.record].archive;
  const series = async () => {
    const job = await succeeded("/extractions", { ...point, dataset }, "Writing the series…");
    location.assign(fileOf(job, "series.csv").url);
  };
  const slope = trend && `${signed(trend.trend_percent_a_decade, 1)} ± ${fixed(trend.margin_95, 1)}% a decade, ${trend.significant ? "" : "not "}significant`;
  const history = variability.wind_history;
  const heading = h("h2", { tabIndex: -1 }, `${variability.record} at ${place(point)} and ${variability.height_m} m`);
  parent.replaceChildren(
    heading,
    facts({
      [`Mean speed, ${history.long_term_period}`]: `${fixed(history.long_term_mean_speed, 2)} m/s`,
      "Inter-annual variability": `${fixed(variability.iav_percent, 1)}%, over ${history.period}`,
      "Trend (95%)": slope ?? "too few years",
      "σ of this reference period": `${fixed(history.reference_period_percent, 1)}%`,
      "σ of the next 20 years": `${fixed(variability.future_percent, 1)}%`,
    }),
    h("p", {}, history.reason),
    notices(variability.notices),
    h("p", {}, variability.provenance.credits.join(" ")),
    h("p", {}, button("Download the series", series)),
  );
  heading.focus();
  await showCharts(parent, variability, trend, period?.lengths);
}

export function pointView(body) {
  const shown = h("div");
  const onsubmit = action(({ target: { elements } }) => {
    const point = Object.fromEntries(["lat", "lon", "height"].map((name) => [name, numberIn(elements[name])]));
    if (elements.dataset.value.trim()) point.dataset = [elements.dataset.value.trim()];
    return explore(shown, point);
  });
  const height = field("Height, m", h("input", { name: "height", type: "number", step: "any", min: 1, max: 1000, placeholder: "the level nearest 100" }));
  const dataset = field("Dataset", h("input", { name: "dataset", placeholder: "any, or such as era5" }));
  body.append(h("form", { onsubmit }, h("div", { className: "fields" }, positionFields({}, true), height, dataset), h("button", {}, "Explore")), shown);
}

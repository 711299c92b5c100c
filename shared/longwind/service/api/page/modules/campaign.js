// The long-term estimate as the campaign's months arrived, and what more would buy.
import { current, resultOf } from "./api.js";
import { axis, BLUE, chart, ORANGE } from "./charts.js";
import { facts, fixed, h, quiet, table } from "./dom.js";

function monthsOn(month, count) {
  const date = new Date(`${month}-01T00:00Z`);
  date.setUTCMonth(date.getUTCMonth() + count);
  return date.toISOString().slice(0, 7);
}

export async function campaignView(body, site) {
  const job = await current(site, "progress", "progress", {}, "Correcting month by month…");
  if (job.error) throw new Error(job.error.detail);
  const { period, milestones, further_measuring } = await resultOf(job);
  const now = milestones.at(-1);
  const further = further_measuring.map((each) => ({ ...each, until: monthsOn(now.until, each.months), mean_speed: now.mean_speed }));
  const trace = (points, name, color, mode, symbol) => ({
    name,
    mode,
    x: points.map((each) => each.until),
    y: points.map((each) => each.mean_speed),
    error_y: { array: points.map((each) => (each.mean_speed * each.correction_percent) / 100), color, thickness: 1.2 },
    marker: { color, size: 7, symbol },
    hovertemplate: "%{x|%b %Y}: %{y:.2f} m/s<extra></extra>",
  });
  const then = (each) => [`σ after ${each.months} more months`, `${fixed(each.correction_percent, 2)}%`];
  body.append(
    facts({
      [`Long-term mean, ${period}`]: `${fixed(now.mean_speed, 2)} m/s`,
      "Concurrent months": fixed(now.months, 1),
      "σ of the correction now": `${fixed(now.correction_percent, 2)}%`,
      ...Object.fromEntries(further.map(then)),
    }),
  );
  const traces = [trace(milestones, "from the data until then", BLUE, "lines+markers"), trace(further, "with more measuring", ORANGE, "markers", "circle-open")];
  await chart(body, "The estimate, ±1 σ of the correction", traces, { height: 380, xaxis: axis("", { type: "date" }), yaxis: axis("Long-term mean, m/s") });
  const row = (each) => [each.until, fixed(each.months, 1), fixed(each.mean_speed, 3), fixed(each.correction_percent, 2), fixed(each.total_percent, 2)];
  body.append(
    quiet("By the method auto, with the site’s options and today’s cleaning. It ends where the reference or the record does."),
    h("details", {}, h("summary", {}, "The figures"), table("Each month", ["Until", "Months", "Mean, m/s", "σ of the correction, %", "Total σ, %"], milestones.map(row), "")),
  );
}

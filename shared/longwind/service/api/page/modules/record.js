// A site's record: how it was read, its pictures, and its cleaning.
import { changeSite, current, download, fileOf, NotAllowed, resultOf } from "./api.js";
import { axis, chart, ORANGE, plotly } from "./charts.js";
import { $, action, facts, fixed, h, notices, nowrap, place, quiet, say, table } from "./dom.js";
import { exclusionPanel } from "./exclusions.js";
import { optionsForm } from "./options.js";
import { readRecord } from "./record-file.js";
import { Timeline } from "./timeline.js";

const READING = ["speed", "direction", "time", "height", "unit", "timezone", "stamps", "day_first"];

function understood(read) {
  const height = read.sensor_height_m ? ` at ${read.sensor_height_m}\u00a0m` : "";
  const made = facts({
    Speed: `${read.speed_column}${height}, in ${read.unit}`,
    Direction: read.direction_column ?? "none",
    Time: `${read.time_columns.join(" + ")}, in ${read.timezone}`,
    Period: [nowrap(read.start.slice(0, 10)), " to ", nowrap(read.end.slice(0, 10))],
    Record: `${fixed(read.records, 0)} valid of ${read.step}`,
    [`Mean speed${read.height_m ? ` at ${read.height_m} m` : ""}`]: `${fixed(read.plain_mean_speed, 2)} m/s`,
  });
  return Object.assign(made, { id: "understood" });
}

async function showTotals(parent, read) {
  const months = Object.entries(read.coverage_by_month);
  const bars = { type: "bar", x: months.map(([month]) => month), y: months.map(([, share]) => 100 * share), marker: { color: ORANGE }, hovertemplate: "%{x|%b %Y}: %{y:.1f}%<extra></extra>" };
  parent.replaceChildren();
  await chart(parent, "Data recovery by month", [bars], { height: 170, xaxis: axis("", { type: "date" }), yaxis: axis("%", { range: [0, 100] }) });
  const dropped = (flags) => Object.entries(flags).map(([flag, count]) => `${fixed(count, 0)} ${flag}`).join(", ");
  const row = (each) => [each.name, each.kind, fixed(each.height_m, 1), fixed(each.valid, 0), fixed(each.mean, 2), dropped(each.flags)];
  parent.append(h("h2", {}, "Channels"), table("Channels", ["Channel", "Measures", "Height, m", "Valid", "Mean", "Dropped"], read.channels.map(row), ""));
}

async function takePosition(site, read) {
  try {
    await changeSite(site, { lat: read.lat, lon: read.lon });
  } catch (error) {
    if (!(error instanceof NotAllowed)) throw error;
  }
  $("#place").textContent = `${place(read)}, from the files`;
}

export async function recordView(body, site) {
  const [summary, reading, pictures, totals] = [h("div"), h("details"), h("div"), h("div")];
  let [timeline, panel] = [];
  body.append(summary, reading, pictures, totals);
  plotly().catch(() => {}); // while the worker reads

  async function showReading(read) {
    const form = await optionsForm(site, read, READING);
    const onsubmit = action(async () => {
      await form.save();
      timeline = null;
      await inspect();
    });
    reading.open = !read;
    reading.replaceChildren(h("summary", {}, "Choose the columns and the clock"), h("form", { onsubmit }, form.node, h("button", {}, "Read again")));
  }

  async function inspect() {
    say("Reading the files…", true);
    const job = await current(site, "inspection", "inspections", { record: true }, "Reading the files…");
    if (job.error) {
      for (const part of [summary, pictures, totals]) part.replaceChildren();
      await showReading(null);
      throw new Error(job.error.detail);
    }
    say("Drawing…", true);
    const [read, record] = await Promise.all([resultOf(job), download(fileOf(job, "record.bin")).then(readRecord)]);
    if (site.lat === null && read.lat !== null) await takePosition(site, read);
    const hasReference = record.channels.some((each) => each.reference);
    const mend = site.lat === null ? "Give the position under Files, or a reference under Set up." : "A run will say why.";
    const thin = record.every > 1 && quiet(`The record is long, so one in ${record.every} of its rows is drawn.`);
    summary.replaceChildren(understood(read), h("div", {}, notices(read.notices), !hasReference && quiet(`No reference is shown. ${mend}`), thin));
    if (!timeline) {
      await showReading(read);
      timeline = new Timeline((from, to) => panel.mark(from, to));
      const shade = (shaded) => timeline.show({ shaded });
      panel = await exclusionPanel(site, read.channels.map((each) => each.name), shade, inspect);
      pictures.replaceChildren(timeline.node, panel.node);
    }
    await timeline.load(record, [read.speed_column, read.direction_column]);
    panel.show();
    await showTotals(totals, read);
    say("");
  }

  await inspect();
}

// The wind as it was measured, over the stretch in view.
import { DAY, HOUR, lineThrough, meanOf, meansBy, rowsIn, sectorOf, upTo } from "./bins.js";
import { axis, BLACK, BLUE, COMPASS, ORANGE } from "./charts.js";
import { validAt } from "./record-file.js";
import { sensorsOf } from "./sensor-pictures.js";
import { counted, fixed } from "./words.js";

/** @import { View } from "./pictures.js" */

const SECTORS = 12;
const SPEED_BINS = 76;
// As in wind/turbulence.py, and IEC 61400-1 for the representative value.
const TURBULENCE = { lowestSpeed: 2.5, fewestRecords: 10, representativeSigmas: 1.28 };
// Of the heights' mean, as in wind/shear.py.
const LOWEST_FOR_SHEAR_M_S = 3;

/**
 * Each bin's share of the stretch's records, in percent.
 * @param {Series} series
 * @param {Span} span
 * @param {number} bins
 * @param {(row: number) => number} binOf
 */
function sharesOf(series, span, bins, binOf) {
  const { counts } = meansBy(rowsIn(series.time, span), bins, binOf, () => 1);
  const total = counts.reduce((sum, count) => sum + count);
  return { total, percent: counts.map((count) => (100 * count) / total) };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function rose({ record, span }) {
  const sharesIn = (/** @type {Series} */ series) =>
    sharesOf(series, span, SECTORS, (row) => sectorOf(series.direction[row], SECTORS));
  const site = sharesIn(record.taken);
  if (!site.total) return { caption: "This stretch has no directions." };
  const theta = upTo(SECTORS + 1).map((sector) => (sector * 360) / SECTORS);
  /** @type {Trace[]} */
  const traces = [
    { type: "barpolar", r: site.percent, theta, marker: { color: ORANGE }, opacity: 0.75 },
  ];
  const reference = record.pairs && sharesIn(record.pairs.reference);
  if (reference?.total) {
    const r = [...reference.percent, reference.percent[0]];
    traces.push({
      type: "scatterpolar",
      r,
      theta,
      mode: "lines",
      line: { color: BLACK, width: 1 },
    });
  }
  const beside = reference?.total ? " The line is the reference’s." : "";
  return { caption: `${counted(site.total, "record")}.${beside}`, traces, layout: COMPASS };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function distribution({ record: { taken }, span }) {
  const { count, mean } = meanOf(rowsIn(taken.time, span), (row) => taken.speed[row]);
  if (!count) return { caption: "This stretch has no valid speeds." };
  const { percent } = sharesOf(taken, span, SPEED_BINS, (row) => Math.floor(taken.speed[row]));
  const y = percent.slice(0, percent.findLastIndex(Boolean) + 1);
  return {
    caption: `${counted(count, "record")}, with a plain mean of ${fixed(mean, 2)} m/s.`,
    traces: [{ type: "bar", x: y.map((_, bin) => bin + 0.5), y, marker: { color: ORANGE } }],
    layout: { xaxis: axis("Speed, m/s", { rangemode: "tozero" }), yaxis: axis("%"), bargap: 0.08 },
  };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function dailyCycle({ record, span }) {
  /**
   * @param {string} name
   * @param {Series} series
   * @param {string} color
   */
  function line(name, { time, speed }, color) {
    const midnight = ((record.start % DAY) + DAY) % DAY;
    const hourAt = (/** @type {number} */ row) => Math.floor((midnight + time[row]) / HOUR) % 24;
    const { means } = meansBy(rowsIn(time, span), 24, hourAt, (row) => speed[row]);
    const x = upTo(24).filter((hour) => Number.isFinite(means[hour]));
    const y = x.map((hour) => means[hour]);
    return { name, x, y, mode: "lines+markers", line: { color }, marker: { size: 4 } };
  }

  if (record.taken.step >= DAY) return { caption: "The records are of a day or longer." };
  const traces = [line("site", record.taken, ORANGE)];
  if (!traces[0].x.length) return { caption: "This stretch has no valid speeds." };
  const reference = record.pairs?.reference;
  if (reference && reference.step < DAY) traces.push(line("reference", reference, BLACK));
  const xaxis = axis("Hour, UTC", { range: [-0.5, 23.5], dtick: 6 });
  return {
    caption: "The mean speed in each hour of the day.",
    traces,
    layout: { xaxis, yaxis: axis("m/s"), showlegend: true },
  };
}

/**
 * One anemometer at each height, by choice the one in use, if it has most of the stretch's records.
 * @param {View} view
 */
function profileCups({ record, read, span }) {
  const rows = rowsIn(record.channels[0].time, span);
  const cups = sensorsOf(record, "speed", read.speed_column).filter((cup) => cup.height_m);
  const counts = cups.map((cup) => meanOf(rows, (row) => validAt(cup, row)).count);
  const sound = cups.filter((_, index) => counts[index] > Math.max(...counts) / 2);
  const byHeight = new Map(sound.reverse().map((cup) => [cup.height_m ?? 0, cup]));
  return [...byHeight].sort(([low], [high]) => low - high);
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function shear(view) {
  const levels = profileCups(view);
  const heights = levels.map(([height]) => height);
  const cups = levels.map(([, cup]) => cup);
  if (!(heights[heights.length - 1] > 1.1 * heights[0])) {
    return { caption: "This stretch has no two heights." };
  }
  const rows = rowsIn(cups[0].time, view.span);
  const isUsable = new Uint8Array(rows[1]);
  for (let row = rows[0]; row < rows[1]; row++) {
    let sum = 0;
    for (const cup of cups) sum += validAt(cup, row);
    isUsable[row] = Number(sum / cups.length > LOWEST_FOR_SHEAR_M_S);
  }
  const own = cups.map((cup) => meanOf(rows, (row) => (isUsable[row] ? cup.values[row] : NaN)));
  const over = `over ${LOWEST_FOR_SHEAR_M_S} m/s that all of them have`;
  if (!own[0].count) return { caption: "This stretch has no windy records at every height." };
  const records = `${counted(own[0].count, "record")} ${over}`;
  const speeds = own.map((each) => each.mean);
  const law = lineThrough([0, heights.length], heights.map(Math.log), speeds.map(Math.log));
  const [low, high] = [0.7 * heights[0], 1.1 * heights[heights.length - 1]];
  const y = upTo(21).map((step) => low + ((high - low) * step) / 20);
  const x = y.map((height) => Math.exp(law.offset) * height ** law.slope);
  return {
    caption: `The exponent is ${fixed(law.slope, 3)}, by one sensor at each height, in ${records}.`,
    traces: [
      { x: speeds, y: heights, mode: "markers", marker: { color: ORANGE, size: 8 } },
      { x, y, mode: "lines", line: { color: BLUE, width: 1 }, hoverinfo: "skip" },
    ],
    layout: { xaxis: axis("Mean speed, m/s"), yaxis: axis("Height, m") },
  };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function turbulence({ record, read, span }) {
  const { time, speed, deviation } = record.taken;
  if (!deviation) return { caption: "The files have no standard deviation of the speed." };
  const rows = rowsIn(time, span);
  const binAt = (/** @type {number} */ row) => Math.round(speed[row]);
  const percentAt = (/** @type {number} */ row) =>
    speed[row] >= TURBULENCE.lowestSpeed ? (100 * deviation[row]) / speed[row] : NaN;
  const { counts, means } = meansBy(rows, SPEED_BINS, binAt, percentAt);
  const squares = meansBy(
    rows,
    SPEED_BINS,
    binAt,
    (row) => (percentAt(row) - means[binAt(row)]) ** 2,
  );
  const x = upTo(SPEED_BINS).filter((bin) => counts[bin] >= TURBULENCE.fewestRecords);
  if (!x.length) return { caption: "This stretch has too few records with a deviation." };
  const spreads = x.map((bin) => Math.sqrt((squares.means[bin] * counts[bin]) / (counts[bin] - 1)));
  const mean = x.map((bin) => means[bin]);
  const upper = mean.map((own, index) => own + TURBULENCE.representativeSigmas * spreads[index]);
  const look = { x, mode: "lines+markers", marker: { size: 4 } };
  return {
    caption: `Within records of ${read.step}.`,
    traces: [
      { ...look, name: "mean", y: mean, line: { color: ORANGE } },
      { ...look, name: "representative", y: upper, line: { color: BLUE } },
    ],
    layout: {
      xaxis: axis("Speed, m/s"),
      yaxis: axis("Intensity, %", { rangemode: "tozero" }),
      showlegend: true,
    },
  };
}

// Charts of the measured wind over the visible interval.
import { DAY, HOUR, lineThrough, meanOf, meansBy, rowsIn, sectorOf, upTo } from "./bins.js";
import { axis, BLACK, BLUE, COMPASS, ORANGE } from "./charts.js";
import { validAt } from "./record-file.js";
import { sensorsOf } from "./sensor-pictures.js";
import { counted, fixed, stepAdjective } from "./format.js";

/** @import { View } from "./pictures.js" */

const SECTORS = 12;
const SPEED_BINS = 76;
// These match wind/turbulence.py. The representative value is that of IEC 61400-1.
const TURBULENCE = { lowestSpeed: 2.5, minRecords: 10, representativeSigmas: 1.28 };
// This applies to the mean over all heights, as in wind/shear.py.
const LOWEST_FOR_SHEAR_M_S = 3;

/**
 * Return each bin's share of the interval's records, in percent.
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
  const site = sharesIn(record.selected);
  if (!site.total) return { caption: "This interval has no directions." };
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
  const referenceNote = reference?.total ? " The line is the reference’s." : "";
  return { caption: `${counted(site.total, "record")}.${referenceNote}`, traces, layout: COMPASS };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function distribution({ record: { selected }, span }) {
  const { count, mean } = meanOf(rowsIn(selected.time, span), (row) => selected.speed[row]);
  if (!count) return { caption: "This interval has no valid speeds." };
  const { percent } = sharesOf(selected, span, SPEED_BINS, (row) =>
    Math.floor(selected.speed[row]),
  );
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
export function diurnalCycle({ record, span }) {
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

  if (record.selected.step >= DAY) return { caption: "The time step is a day or longer." };
  const traces = [line("site", record.selected, ORANGE)];
  if (!traces[0].x.length) return { caption: "This interval has no valid speeds." };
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
 * Choose one anemometer at each height, preferring the one in use, among those with most of the
 * interval's records.
 * @param {View} view
 */
function profileAnemometers({ record, inspection, span }) {
  const rows = rowsIn(record.channels[0].time, span);
  const anemometers = sensorsOf(record, "speed", inspection.speed_column).filter(
    (anemometer) => anemometer.height_m,
  );
  const counts = anemometers.map(
    (anemometer) => meanOf(rows, (row) => validAt(anemometer, row)).count,
  );
  const usable = anemometers.filter((_, index) => counts[index] > Math.max(...counts) / 2);
  const byHeight = new Map(
    usable.reverse().map((anemometer) => [anemometer.height_m ?? 0, anemometer]),
  );
  return [...byHeight].sort(([low], [high]) => low - high);
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function shear(view) {
  const levels = profileAnemometers(view);
  const heights = levels.map(([height]) => height);
  const anemometers = levels.map(([, anemometer]) => anemometer);
  if (!(heights[heights.length - 1] > 1.1 * heights[0])) {
    return { caption: "This interval has fewer than two heights." };
  }
  const rows = rowsIn(anemometers[0].time, view.span);
  const isUsable = new Uint8Array(rows[1]);
  for (let row = rows[0]; row < rows[1]; row++) {
    let sum = 0;
    for (const anemometer of anemometers) sum += validAt(anemometer, row);
    isUsable[row] = Number(sum / anemometers.length > LOWEST_FOR_SHEAR_M_S);
  }
  const own = anemometers.map((anemometer) =>
    meanOf(rows, (row) => (isUsable[row] ? anemometer.values[row] : NaN)),
  );
  const over = `over ${LOWEST_FOR_SHEAR_M_S} m/s that are valid at every height`;
  if (!own[0].count) return { caption: "This interval has no windy records at every height." };
  const records = `${counted(own[0].count, "record")} ${over}`;
  const speeds = own.map((each) => each.mean);
  const law = lineThrough([0, heights.length], heights.map(Math.log), speeds.map(Math.log));
  const [low, high] = [0.7 * heights[0], 1.1 * heights[heights.length - 1]];
  const y = upTo(21).map((step) => low + ((high - low) * step) / 20);
  const x = y.map((height) => Math.exp(law.offset) * height ** law.slope);
  return {
    caption: `The exponent is ${fixed(law.slope, 3)}, from one anemometer at each height and ${records}.`,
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
export function turbulence({ record, inspection, span }) {
  const { time, speed, deviation } = record.selected;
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
  const x = upTo(SPEED_BINS).filter((bin) => counts[bin] >= TURBULENCE.minRecords);
  if (!x.length) return { caption: "This interval has too few records with a standard deviation." };
  const spreads = x.map((bin) => Math.sqrt((squares.means[bin] * counts[bin]) / (counts[bin] - 1)));
  const mean = x.map((bin) => means[bin]);
  const upper = mean.map((own, index) => own + TURBULENCE.representativeSigmas * spreads[index]);
  const style = { x, mode: "lines+markers", marker: { size: 4 } };
  return {
    caption: `From ${stepAdjective(inspection.step)} records.`,
    traces: [
      { ...style, name: "mean", y: mean, line: { color: ORANGE } },
      { ...style, name: "representative", y: upper, line: { color: BLUE } },
    ],
    layout: {
      xaxis: axis("Speed, m/s"),
      yaxis: axis("Intensity, %", { rangemode: "tozero" }),
      showlegend: true,
    },
  };
}

// Charts of the site against its lead reference, over the visible interval.
import {
  DAY,
  lineThrough,
  meanOf,
  meansBy,
  middlesOf,
  monthsOf,
  rowsIn,
  slicesOf,
  upTo,
} from "./bins.js";
import { axis, BLACK, BLUE, ORANGE } from "./charts.js";
import { counted, fixed, signed } from "./format.js";

/** @import { View } from "./pictures.js" */

const MAX_DOTS = 800;
const MIN_PAIRS = 3;
const DOTS = {
  mode: "markers",
  marker: { color: BLUE, size: 3, opacity: 0.45 },
  hoverinfo: "skip",
};
const NO_PAIRS = { caption: "This interval has too few concurrent records." };

/** @param {View} view */
function fitted({ record, span }) {
  if (!record.pairs) return null;
  const [x, y] = [record.pairs.reference.speed, record.pairs.site.speed];
  const rows = rowsIn(record.pairs.site.time, span);
  const count = rows[1] - rows[0];
  const line = lineThrough(rows, x, y);
  if (count < MIN_PAIRS || !Number.isFinite(line.slope)) return null;
  const dots = Math.min(count, MAX_DOTS);
  const drawn = upTo(dots).map((index) => rows[0] + Math.floor((index * count) / dots));
  const at = (/** @type {number} */ speed) => line.offset + line.slope * speed;
  return { x, y, rows, count, drawn, at, ...line };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function scatter(view) {
  const fit = fitted(view);
  if (!fit) return NO_PAIRS;
  const { x, y, drawn, count } = fit;
  const dots = { ...DOTS, x: drawn.map((row) => x[row]), y: drawn.map((row) => y[row]) };
  const ends = [Math.min(...dots.x), Math.max(...dots.x)];
  const line = { x: ends, y: ends.map(fit.at), mode: "lines", line: { color: ORANGE } };
  const equation = `Site = ${fixed(fit.slope, 3)} × reference ${signed(fit.offset, 2)} m/s`;
  const some = count > drawn.length ? `; ${drawn.length} are drawn` : "";
  const pairs = `${counted(count, "pair")} with ${view.record.lead}${some}.`;
  const fromZero = { rangemode: "tozero" };
  return {
    caption: `${equation} by least squares, and R = ${fixed(fit.r, 3)}. ${pairs}`,
    traces: [dots, line],
    layout: { xaxis: axis("Reference, m/s", fromZero), yaxis: axis("Site, m/s", fromZero) },
  };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function residuals(view) {
  const fit = fitted(view);
  if (!fit) return NO_PAIRS;
  const { x, y, rows, drawn } = fit;
  const residual = (/** @type {number} */ row) => y[row] - fit.at(x[row]);
  const { counts, means } = meansBy(rows, 50, (row) => Math.round(x[row]), residual);
  const bins = upTo(50).filter((bin) => counts[bin] >= MIN_PAIRS);
  const spread = Math.sqrt(meanOf(rows, (row) => residual(row) ** 2).mean);
  return {
    caption: `Their σ is ${fixed(spread, 2)} m/s. The line is their mean at each speed.`,
    traces: [
      { ...DOTS, x: drawn.map((row) => x[row]), y: drawn.map(residual) },
      { x: bins, y: bins.map((bin) => means[bin]), mode: "lines", line: { color: ORANGE } },
    ],
    layout: {
      xaxis: axis("Reference, m/s", { rangemode: "tozero" }),
      yaxis: axis("Site minus the fit, m/s", { zeroline: true, zerolinecolor: BLACK }),
    },
  };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function monthlyRatio({ record, span, overTime }) {
  if (!record.pairs) return NO_PAIRS;
  const { site, reference } = record.pairs;

  /** @param {Span} part */
  function ratioIn(part) {
    const rows = rowsIn(site.time, part);
    const meanSpeed = (/** @type {Series} */ series) =>
      meanOf(rows, (row) => series.speed[row]).mean;
    return meanSpeed(site) / meanSpeed(reference);
  }

  const whole = ratioIn(span);
  if (!Number.isFinite(whole)) return NO_PAIRS;
  const isShort = span[1] - span[0] < 62 * DAY;
  const parts = isShort ? slicesOf(record, span) : monthsOf(record, span);
  const finer = isShort ? " It is under two months, so its parts are shorter." : "";
  const counts = parts.map((part) => rowsIn(site.time, part)).map(([first, end]) => end - first);
  // Mark the months with little data, so that a few days' weather is not taken for a change.
  const isThin = counts.map((count) => count < Math.max(...counts) / 2);
  const [x, ratios] = [middlesOf(record, parts), parts.map(ratioIn)];
  const full = ratios.map((ratio, index) => (isThin[index] ? NaN : ratio));
  const thin = ratios.map((ratio, index) => (isThin[index] ? ratio : NaN));
  const rings = thin.some(Number.isFinite) ? " An open circle has few records." : "";
  return {
    caption: `Over this interval it is ${fixed(whole, 3)}.${finer}${rings}`,
    traces: [
      { x, y: full, mode: "lines+markers", marker: { color: BLUE, size: 5 } },
      { x, y: thin, mode: "markers", marker: { color: BLUE, size: 6, symbol: "circle-open" } },
    ],
    layout: { ...overTime, yaxis: axis("Site / reference") },
  };
}

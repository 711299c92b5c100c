// Sums and means over the rows of an interval, for the charts that follow the zoom.
import { firstFrom, timestampOf } from "./record-file.js";

export const [HOUR, DAY] = [3600, 86400];

/** @typedef {[first: number, end: number]} Rows */

/**
 * @param {Uint32Array} time
 * @param {Span} span
 * @returns {Rows}
 */
export const rowsIn = (time, [from, to]) => [firstFrom(time, from), firstFrom(time, to)];

/**
 * Return each bin's count and mean. A row whose bin or value is NaN is skipped.
 * @param {Rows} rows
 * @param {number} bins
 * @param {(row: number) => number} binOf
 * @param {(row: number) => number} valueOf
 */
export function meansBy([first, end], bins, binOf, valueOf) {
  const [counts, sums] = [new Float64Array(bins), new Float64Array(bins)];
  for (let row = first; row < end; row++) {
    const value = valueOf(row);
    const bin = Number.isNaN(value) ? NaN : binOf(row);
    if (bin >= 0 && bin < bins) {
      counts[bin] += 1;
      sums[bin] += value;
    }
  }
  return { counts: [...counts], means: [...sums].map((sum, bin) => sum / counts[bin]) };
}

/**
 * @param {Rows} rows
 * @param {(row: number) => number} valueOf
 */
export function meanOf([first, end], valueOf) {
  let [count, sum] = [0, 0];
  for (let row = first; row < end; row++) {
    const value = valueOf(row);
    if (Number.isNaN(value)) continue;
    count += 1;
    sum += value;
  }
  return { count, mean: sum / count };
}

/**
 * Fit a least-squares line to rows that have no NaN.
 * @param {Rows} rows
 * @param {ArrayLike<number>} x
 * @param {ArrayLike<number>} y
 */
export function lineThrough(rows, x, y) {
  const [meanX, meanY] = [x, y].map((values) => meanOf(rows, (row) => values[row]).mean);
  let [xx, xy, yy] = [0, 0, 0];
  for (let row = rows[0]; row < rows[1]; row++) {
    xx += (x[row] - meanX) ** 2;
    xy += (x[row] - meanX) * (y[row] - meanY);
    yy += (y[row] - meanY) ** 2;
  }
  const slope = xy / xx;
  return { slope, offset: meanY - slope * meanX, r: xy / Math.sqrt(xx * yy) };
}

/**
 * Return the vector mean of angles, from −180° to 180°.
 * @param {Rows} rows
 * @param {(row: number) => number} degreesOf
 */
export function meanAngle([first, end], degreesOf) {
  let [sine, cosine] = [0, 0];
  for (let row = first; row < end; row++) {
    const angle = (degreesOf(row) * Math.PI) / 180;
    if (Number.isNaN(angle)) continue;
    sine += Math.sin(angle);
    cosine += Math.cos(angle);
  }
  return sine || cosine ? (Math.atan2(sine, cosine) * 180) / Math.PI : NaN;
}

/**
 * Return a direction's sector. The first sector is centred on north.
 * @param {number} degrees
 * @param {number} sectors
 */
export const sectorOf = (degrees, sectors) => Math.floor((degrees * sectors) / 360 + 0.5) % sectors;

/** @param {number} count */
export const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/**
 * Split an interval into up to about 100 equal parts, such as weeks, days, hours or records.
 * @param {MastRecord} record
 * @param {Span} span
 * @returns {Span[]}
 */
export function slicesOf(record, [from, to]) {
  const least = Math.max((to - from) / 100, record.step);
  const lengths = [record.step, HOUR, 6 * HOUR, DAY, 7 * DAY];
  const length = lengths.find((each) => each >= least) ?? Math.ceil(least / DAY) * DAY;
  const start = from - ((((record.start + from) % length) + length) % length);
  return upTo(Math.ceil((to - start) / length)).map((index) => [
    Math.max(start + index * length, from),
    Math.min(start + (index + 1) * length, to),
  ]);
}

/**
 * Split an interval into calendar months.
 * @param {MastRecord} record
 * @param {Span} span
 * @returns {Span[]}
 */
export function monthsOf(record, [from, to]) {
  /** @type {Span[]} */
  const months = [];
  for (let start = from; start < to;) {
    const date = new Date(1000 * (record.start + start));
    const next = Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1) / 1000 - record.start;
    months.push([start, Math.min(next, to)]);
    start = next;
  }
  return months;
}

/**
 * @param {MastRecord} record
 * @param {Span[]} spans
 */
export const middlesOf = (record, spans) =>
  spans.map(([from, to]) => timestampOf(record, (from + to) / 2));

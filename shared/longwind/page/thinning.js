// Reducing a channel to as many points as a chart can show.
import { firstFrom, timestampOf } from "./record-file.js";

/**
 * Choose the rows to draw in one slice: the first with each flag, and the lowest and highest valid
 * ones, so that no peak is lost. For a direction, the first valid one is used.
 * @param {Channel} channel
 * @param {number} first
 * @param {number} end
 */
function rowsToDraw({ values, flags, kind }, first, end) {
  const flagged = [];
  let [low, high, flagsSeen] = [-1, -1, 0];
  for (let row = first; row < end; row++) {
    const flag = flags ? flags[row] : 0;
    if (flag) {
      if (!(flagsSeen & (1 << flag))) flagged.push(row);
      flagsSeen |= 1 << flag;
    } else if (low < 0) {
      if (!Number.isNaN(values[row])) [low, high] = [row, row];
    } else if (kind !== "direction") {
      if (values[row] < values[low]) low = row;
      if (values[row] > values[high]) high = row;
    }
  }
  const valid = low < 0 ? [] : [...new Set([low, high])].sort((a, b) => a - b);
  return { valid, flagged };
}

/**
 * @param {MastRecord} record
 * @param {Channel} channel
 * @param {Span} span
 * @param {number} slices
 */
export function thinned(record, channel, [from, to], slices) {
  const { time, values, flags } = channel;
  const width = (to - from) / slices;
  const end = Math.min(firstFrom(time, to) + 1, time.length);
  /** @type {(number | null)[]} A null breaks the line. */
  const valid = [];
  /** @type {number[]} */
  const flagged = [];
  for (let first = Math.max(firstFrom(time, from) - 1, 0); first < end;) {
    const next = Math.min(firstFrom(time, time[first] + width), end);
    const found = rowsToDraw(channel, first, next);
    const last = valid.at(-1) ?? null;
    const gap = last === null ? 0 : time[found.valid[0]] - time[last];
    if (gap > 1.5 * channel.step + 3 * width) valid.push(null);
    valid.push(...found.valid);
    flagged.push(...found.flagged);
    first = next;
  }
  const reasons = flagged.map((row) => record.flags[flags?.[row] ?? 0]);
  return {
    valid: {
      x: valid.map((row) => (row === null ? null : timestampOf(record, time[row]))),
      y: valid.map((row) => (row === null ? null : values[row])),
    },
    flagged: {
      x: flagged.map((row) => timestampOf(record, time[row])),
      y: flagged.map((row, index) => (reasons[index] === "range" ? null : values[row])),
      text: reasons,
    },
  };
}

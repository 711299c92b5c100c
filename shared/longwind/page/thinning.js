// As many of a channel's points as a chart can show.
import { firstFrom, stampOf } from "./record-file.js";

/**
 * Of one slice's rows: the lowest and the highest valid one, so that no peak is lost, or of a
 * direction the first; and the first with each flag.
 * @param {Channel} channel
 * @param {number} first
 * @param {number} end
 */
function telling({ values, flags, kind }, first, end) {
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
    const found = telling(channel, first, next);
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
      x: valid.map((row) => (row === null ? null : stampOf(record, time[row]))),
      y: valid.map((row) => (row === null ? null : values[row])),
    },
    flagged: {
      x: flagged.map((row) => stampOf(record, time[row])),
      y: flagged.map((row, index) => (reasons[index] === "range" ? null : values[row])),
      text: reasons,
    },
  };
}

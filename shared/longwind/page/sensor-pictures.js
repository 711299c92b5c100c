// The mast's sensors against each other, over the stretch in view.
import { meanAngle, meanOf, meansBy, middlesOf, rowsIn, sectorOf, slicesOf, upTo } from "./bins.js";
import { asText, axis, BLACK, PALETTE } from "./charts.js";
import { validAt } from "./record-file.js";

/** @import { View } from "./pictures.js" */

// A top anemometer's twin may stand a little below it.
const TWINS_APART_M = 2;
// In lighter winds a cup's friction and a vane's wandering hide what is looked for.
const FRESH_M_S = 4;
const SECTORS = 72;
const MOST_LINES = 3;
const NO_TWINS = { caption: "No two anemometers stand at one height." };
const TOO_CALM = { caption: `This stretch has no such records over ${FRESH_M_S} m/s.` };

/**
 * The mast's own channels of a kind: the one in use, and then the others from its height outward.
 * @param {MastRecord} record
 * @param {string} kind
 * @param {string | null} inUse
 */
export function sensorsOf(record, kind, inUse) {
  const own = record.channels.filter((each) => each.kind === kind && !each.reference);
  const main = own.find((each) => each.name === inUse);
  const apart = (/** @type {Channel} */ each) =>
    each === main ? -1 : Math.abs((each.height_m ?? 0) - (main?.height_m ?? 0));
  return own.sort((a, b) => apart(a) - apart(b));
}

/** @param {View} view */
function twinsOf({ record, read }) {
  const cups = sensorsOf(record, "speed", read.speed_column);
  const twins = [];
  for (let cup = cups.shift(); cup; cup = cups.shift()) {
    const height = cup.height_m ?? NaN;
    const twin = cups.find((each) => Math.abs((each.height_m ?? NaN) - height) <= TWINS_APART_M);
    if (twin) {
      cups.splice(cups.indexOf(twin), 1);
      twins.push({ name: `${cup.name} / ${twin.name}`, ratioAt: ratioOf(cup, twin) });
    }
  }
  return twins.slice(0, MOST_LINES);
}

/**
 * @param {Channel} cup
 * @param {Channel} twin
 */
function ratioOf(cup, twin) {
  return (/** @type {number} */ row) => {
    const [one, other] = [validAt(cup, row), validAt(twin, row)];
    return one + other > 2 * FRESH_M_S && other > 0 ? one / other : NaN;
  };
}

/**
 * The wake comes and goes with the weather, so each direction is brought to the record's mean ratio.
 * @param {(row: number) => number} ratioAt
 * @param {Channel} vane
 */
function withoutWake(ratioAt, vane) {
  const sectorAt = (/** @type {number} */ row) => sectorOf(validAt(vane, row), SECTORS);
  const { means } = meansBy([0, vane.time.length], SECTORS, sectorAt, ratioAt);
  const usual = meanOf([0, SECTORS], (sector) => means[sector]).mean;
  return (/** @type {number} */ row) => {
    const sector = sectorAt(row);
    return Number.isNaN(sector) ? ratioAt(row) : (ratioAt(row) * usual) / means[sector];
  };
}

/**
 * @param {string} caption
 * @param {{name: string, x: unknown[], y: number[], colour?: string}[]} lines
 * @param {Layout} layout
 * @returns {Picture}
 */
function pictureOf(caption, lines, layout) {
  if (!lines.some((line) => line.y.some(Number.isFinite))) return TOO_CALM;
  const traces = lines.map(({ name, x, y, colour }, index) => ({
    name: asText(name),
    x,
    y,
    mode: "lines+markers",
    line: { color: colour ?? PALETTE[index], width: 1 },
    marker: { size: 3 },
  }));
  const height = 220 + 20 * lines.length; // the legend takes a row for each
  return { caption, traces, layout: { ...layout, showlegend: true, height } };
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function twinsByDirection(view) {
  const { record, read, span } = view;
  const twins = twinsOf(view);
  const [vane] = sensorsOf(record, "direction", read.direction_column);
  if (!twins.length) return NO_TWINS;
  if (!vane) return { caption: "There is no vane." };
  const rows = rowsIn(vane.time, span);
  const sectorAt = (/** @type {number} */ row) => sectorOf(validAt(vane, row), SECTORS);
  const x = upTo(SECTORS).map((sector) => (sector * 360) / SECTORS);
  return pictureOf(
    `By ${vane.name}, over ${FRESH_M_S} m/s. A dip or a peak is the tower’s wake on one of the two.`,
    twins.map(({ name, ratioAt }) => ({
      name,
      x,
      y: meansBy(rows, SECTORS, sectorAt, ratioAt).means,
    })),
    { xaxis: axis("Direction, °", { range: [0, 360], dtick: 90 }), yaxis: axis("Ratio") },
  );
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function twinsOverTime(view) {
  const { record, read, span, overTime } = view;
  const twins = twinsOf(view);
  if (!twins.length) return NO_TWINS;
  const [vane] = sensorsOf(record, "direction", read.direction_column);
  const { time } = record.channels[0];
  const slices = slicesOf(record, span);
  const lines = twins.map(({ name, ratioAt }) => {
    const evenAt = vane ? withoutWake(ratioAt, vane) : ratioAt;
    const y = slices.map((slice) => meanOf(rowsIn(time, slice), evenAt).mean);
    return { name, x: middlesOf(record, slices), y };
  });
  const how = vane ? ", with the tower’s wake taken out" : "";
  const caption = `Over ${FRESH_M_S} m/s${how}. A step or a drift is a change in one of the two.`;
  return pictureOf(caption, lines, { ...overTime, yaxis: axis("Ratio") });
}

/**
 * @param {View} view
 * @returns {Picture}
 */
export function vaneOffsets({ record, read, span, overTime }) {
  const [vane, ...others] = sensorsOf(record, "direction", read.direction_column);
  const [cup] = sensorsOf(record, "speed", read.speed_column);
  const slices = slicesOf(record, span);

  /**
   * @param {string} name
   * @param {Uint32Array} time
   * @param {(row: number) => number} speedAt
   * @param {(row: number) => number} offsetAt
   */
  function line(name, time, speedAt, offsetAt) {
    const ifFresh = (/** @type {number} */ row) => (speedAt(row) > FRESH_M_S ? offsetAt(row) : NaN);
    const y = slices.map((slice) => meanAngle(rowsIn(time, slice), ifFresh));
    return { name, x: middlesOf(record, slices), y };
  }

  /** @type {Parameters<typeof pictureOf>[1]} */
  const lines = others.slice(0, MOST_LINES).map((other) =>
    line(
      `${vane.name} − ${other.name}`,
      vane.time,
      (row) => validAt(cup, row),
      (row) => validAt(vane, row) - validAt(other, row),
    ),
  );
  if (vane && record.pairs?.reference.direction.some(Number.isFinite)) {
    const { site, reference } = record.pairs;
    const offsetAt = (/** @type {number} */ row) => site.direction[row] - reference.direction[row];
    const own = line("site − reference", site.time, (row) => site.speed[row], offsetAt);
    lines.push({ ...own, colour: BLACK });
  }
  if (!lines.length) return { caption: "There are no two directions to compare." };
  const caption = `Over ${FRESH_M_S} m/s. A step in every line is a slip of ${vane.name}.`;
  return pictureOf(caption, lines, { ...overTime, yaxis: axis("Offset, °") });
}

// A zoomable chart of every channel over time. Dragging can mark an interval.
import { BLACK, draw, GREY, PALETTE } from "./charts.js";
import { button, checkbox, fill, h, nowrap, quiet, radio } from "./dom.js";
import { secondsOf, timestampOf } from "./record-file.js";
import { FLAG_COLOURS, plotOf } from "./timeline-plot.js";
import { minute } from "./format.js";

/** @import { Interval } from "./timeline-plot.js" */

// This many sensors of each kind are shown at first. The legend turns on the others.
const MAX_SHOWN_AT_FIRST = 4;
const MIN_STEPS = 6;

/** @param {string} colour */
const swatch = (colour) => h("span", { className: "swatch", style: `background:${colour}` });

/** @param {Channel} channel */
const labelOf = (channel) => channel.name + (channel.reference ? " (reference)" : "");

/**
 * Rank each channel among those of its kind. The sensors in use come first.
 * @param {MastRecord} record
 * @param {Inspection} inspection
 */
function ranked(record, inspection) {
  const inUse = [inspection.speed_column, inspection.direction_column];
  const isUsed = (/** @type {Channel} */ channel) => Number(inUse.includes(channel.name));
  const sorted = record.channels.toSorted((a, b) => isUsed(b) - isUsed(a));
  return record.channels.map((channel) => {
    const alike = sorted.filter(
      (e) => e.kind === channel.kind && e.reference === channel.reference,
    );
    const rank = alike.indexOf(channel);
    const colours = channel.reference ? [BLACK, GREY] : PALETTE;
    const isEmpty = !channel.values.some(Number.isFinite);
    const flags = flagsIn(record, channel);
    return { channel, rank, isEmpty, flags, colour: colours[rank % colours.length] };
  });
}

/**
 * @param {MastRecord} record
 * @param {Channel} channel
 */
function flagsIn(record, { flags }) {
  return record.flags.filter((flag, code) => flag && flags?.includes(code));
}

export class Timeline {
  plot = h("div", { id: "timeline", role: "img", ariaLabel: "The channels over time" });
  legend = h("fieldset", { className: "row", ariaLabel: "The channels to show" });
  key = quiet();
  dates = h("b");
  dragging = "zoom";
  /** @type {Map<string, boolean>} The user's own choice of what is shown, by label. */
  chosen = new Map();
  /** @type {Interval[]} */
  excluded = [];
  /** @type {Interval | null} */
  marked = null;
  /** @type {Span} */
  span = [0, 0];
  /** @type {ReturnType<typeof ranked>} */
  lines = [];
  /** @type {MastEvent[]} */
  events = [];
  isListening = false;

  /**
   * @param {MastRecord} record
   * @param {{onMark(interval: Interval): void, onDrawn(): void}} listeners
   */
  constructor(record, listeners) {
    this.record = record;
    this.listeners = listeners;
    this.span = [0, record.seconds];
    const dragging = h(
      "fieldset",
      { className: "row", ariaLabel: "What dragging does" },
      radio("dragging", "Drag to zoom", true, () => this.dragTo("zoom")),
      radio("dragging", "Drag to exclude", false, () => this.dragTo("select")),
    );
    const moves = h(
      "div",
      { className: "row tight" },
      button("Earlier", () => this.move(-0.5, 0.5)),
      button("Later", () => this.move(0.5, 1.5)),
      button("Zoom in", () => this.move(0.375, 0.625)),
      button("Zoom out", () => this.move(-1.5, 2.5)),
      button("Show all", () => this.zoom(0, this.record.seconds)),
    );
    const tools = h("div", { className: "row tools" }, this.dates, moves, dragging);
    this.nodes = [tools, this.legend, this.plot, this.key];
  }

  /** @param {"zoom" | "select"} dragging */
  dragTo(dragging) {
    this.dragging = dragging;
    this.show();
  }

  /**
   * Zoom to the range between two fractions of the visible interval.
   * @param {number} from
   * @param {number} to
   */
  move(from, to) {
    const [start, end] = this.span;
    return this.zoom(start + from * (end - start), start + to * (end - start));
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  zoom(from, to) {
    const { seconds, step } = this.record;
    const width = Math.min(Math.max(to - from, MIN_STEPS * step), seconds);
    const start = Math.min(Math.max((from + to - width) / 2, 0), seconds - width);
    this.span = [Math.round(start), Math.round(start + width)];
    return this.show();
  }

  /** @param {Timeline["lines"][0]} line */
  isShown({ channel, rank, isEmpty }) {
    return this.chosen.get(labelOf(channel)) ?? (rank < MAX_SHOWN_AT_FIRST && !isEmpty);
  }

  showLegend() {
    const byLabel = new Map(this.lines.map((line) => [labelOf(line.channel), line]));
    const boxes = [...byLabel].map(([label, line]) =>
      checkbox([swatch(line.colour), label], this.isShown(line), (isChecked) => {
        this.chosen.set(label, isChecked);
        this.show();
      }),
    );
    fill(this.legend, boxes);
  }

  /** @param {string[]} sensors */
  reveal(sensors) {
    for (const name of sensors) this.chosen.set(name, true);
    this.showLegend();
  }

  /**
   * Show a record. The zoom is kept, unless the record's span has changed.
   * @param {MastRecord} record
   * @param {Inspection} inspection
   */
  async load(record, inspection) {
    const hasMoved = record.start !== this.record.start || record.seconds !== this.record.seconds;
    if (hasMoved) this.span = [0, record.seconds];
    this.record = record;
    this.lines = ranked(record, inspection);
    this.events = inspection.history.filter((each) => each.first);
    const flags = [...new Set(this.lines.flatMap((line) => line.flags))];
    this.showLegend();
    fill(
      this.key,
      "Times are UTC. ",
      this.events.length > 0 && "◆ is an event. ",
      flags.length > 0 && "Flagged records are left out, and drawn as dots: ",
      flags.map((flag) => [nowrap(swatch(FLAG_COLOURS[flag]), flag), " "]),
    );
    await this.show();
    if (!this.isListening) this.listen();
  }

  /**
   * @param {string[]} stamps
   * @returns {Span}
   */
  spanOf(stamps) {
    const seconds = stamps.map((timestamp) => secondsOf(this.record, timestamp));
    return [Math.min(...seconds), Math.max(...seconds)];
  }

  /** @param {string[]} stamps */
  markDragged(stamps) {
    const { step } = this.record;
    const [from, to] = this.spanOf(stamps).map((each) => Math.round(each / step) * step);
    const [start, stop] = [from, Math.max(to, from + step)].map((e) => timestampOf(this.record, e));
    this.listeners.onMark({ start, stop });
  }

  listen() {
    this.isListening = true;
    let width = this.plot.clientWidth;
    const onResize = () => {
      if (this.plot.isConnected && this.plot.clientWidth !== width) this.show();
      width = this.plot.clientWidth;
    };
    new ResizeObserver(onResize).observe(this.plot);
    /** @type {{on(name: string, listener: (event: any) => void): void}} */
    const events = /** @type {any} */ (this.plot);
    events.on("plotly_doubleclick", () => this.zoom(0, this.record.seconds));
    events.on("plotly_selected", (event) => event?.range?.x && this.markDragged(event.range.x));
    events.on("plotly_relayout", (change) => {
      const stamps = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (stamps[0]) this.zoom(...this.spanOf(stamps));
    });
  }

  /** @returns {Interval} */
  get interval() {
    const [start, stop] = this.span.map((seconds) => timestampOf(this.record, seconds));
    return { start, stop };
  }

  async show() {
    const { record, span, events, excluded, marked, interval } = this;
    // The references are drawn first, and the sensors in use on top.
    const depth = (/** @type {Timeline["lines"][0]} */ line) =>
      line.channel.reference ? this.lines.length : line.rank;
    const lines = this.lines.filter((e) => this.isShown(e)).sort((a, b) => depth(b) - depth(a));
    const hasMarks = events.length > 0 || lines.some((line) => line.flags.length);
    const width = this.plot.clientWidth;
    const scene = { record, span, lines, events, excluded, marked, hasMarks, width };
    const { traces, layout } = plotOf(scene);
    const dragging = { dragmode: this.dragging, selectdirection: "h", selections: [] };
    fill(this.dates, nowrap(minute(interval.start)), " to ", nowrap(minute(interval.stop)));
    await draw(this.plot, traces, { ...layout, ...dragging });
    this.listeners.onDrawn();
  }
}

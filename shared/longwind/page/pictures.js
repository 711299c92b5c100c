// The pictures under the timeline, which follow the stretch that it shows.
import { pause } from "./api.js";
import { axis, draw } from "./charts.js";
import { dailyCycle, distribution, rose, shear, turbulence } from "./climate-pictures.js";
import { h } from "./dom.js";
import { stampOf } from "./record-file.js";
import { monthlyRatio, residuals, scatter } from "./reference-pictures.js";
import { twinsByDirection, twinsOverTime, vaneOffsets } from "./sensor-pictures.js";
import { markedShapes } from "./timeline-plot.js";

/**
 * @import { Stretch } from "./timeline-plot.js"
 *
 * @typedef {object} View
 * @property {MastRecord} record
 * @property {Inspection} read
 * @property {Span} span
 * @property {Layout} overTime For a picture whose x is the time.
 *
 * @typedef {object} Entry
 * @property {string} title
 * @property {(view: View) => Picture} of
 * @property {string[]} [shows] The codes of the notices that lead to it.
 */

/** @type {Record<string, Entry[]>} */
const GROUPS = {
  "The site against the reference": [
    {
      title: "Speeds and their fit",
      of: scatter,
      shows: ["correlation-weak", "ratio-implausible", "speeds-unseen"],
    },
    { title: "Residuals", of: residuals },
    { title: "Ratio month by month", of: monthlyRatio, shows: ["speed-change"] },
  ],
  "The sensors against each other": [
    { title: "Twin cups by direction", of: twinsByDirection },
    { title: "Twin cups over time", of: twinsOverTime, shows: ["cup-change"] },
    {
      title: "Offset between vanes",
      of: vaneOffsets,
      shows: ["vane-change", "north-unknown", "direction-doubted"],
    },
  ],
  "The measured wind": [
    { title: "Rose", of: rose, shows: ["missing-by-sector", "directions-unseen", "vane-guessed"] },
    {
      title: "Distribution",
      of: distribution,
      shows: ["missing-by-speed", "speed-implausible", "unit-assumed", "speed-column-guessed"],
    },
    {
      title: "Daily cycle",
      of: dailyCycle,
      shows: ["missing-by-hour", "clock-doubted", "sun-doubted"],
    },
    { title: "Shear", of: shear, shows: ["height-extrapolated", "height-differs"] },
    { title: "Turbulence", of: turbulence },
  ],
};
// A picture waits this long for the next zoom, so that the timeline never waits for a picture.
const SETTLE_SECONDS = 0.15;

/** @param {Entry} entry */
function figureOf(entry) {
  const plot = h("div", { role: "img", ariaLabel: entry.title });
  const caption = h("figcaption", { className: "quiet" });
  const title = h("h3", {}, entry.title);
  const node = h("figure", { tabIndex: -1, ariaLabel: entry.title }, title, plot, caption);
  return { ...entry, node, plot, caption };
}

export class Pictures {
  node = h("div", { id: "pictures", ariaBusy: "true" });
  /** @type {ReturnType<typeof figureOf>[]} */
  figures = [];
  rounds = 0;
  /** @type {unknown[]} What they are of. */
  shown = [];

  constructor() {
    for (const [title, entries] of Object.entries(GROUPS)) {
      const figures = entries.map(figureOf);
      const nodes = figures.map((each) => each.node);
      this.node.append(h("h2", {}, title), h("div", { className: "pictures" }, nodes));
      this.figures.push(...figures);
    }
  }

  /** @param {string} code A notice's. */
  figureFor(code) {
    return this.figures.find((each) => each.shows?.includes(code))?.node;
  }

  /**
   * One picture at a time, so that a further zoom can break in.
   * @param {MastRecord} record
   * @param {Inspection} read
   * @param {Span} span
   * @param {Stretch | null} marked
   */
  async show(record, read, span, marked) {
    // The timeline is also drawn anew for its legend, its width and its way of dragging.
    const asked = [record, span, marked];
    if (asked.every((each, index) => each === this.shown[index])) return;
    this.shown = asked;
    const round = ++this.rounds;
    const range = span.map((seconds) => stampOf(record, seconds));
    const xaxis = axis("", { type: "date", range, nticks: 5 });
    this.node.ariaBusy = "true";
    await pause(SETTLE_SECONDS);
    for (const { of, plot, caption } of this.figures) {
      if (round !== this.rounds || !this.node.isConnected) return;
      const overTime = { xaxis: { ...xaxis }, shapes: markedShapes(marked) };
      const { caption: words, traces, layout } = of({ record, read, span, overTime });
      caption.textContent = words;
      plot.hidden = !traces;
      if (traces) {
        const named = traces.map((trace) => ({ name: "", yhoverformat: ".4~r", ...trace }));
        await draw(plot, named, { height: 240, showlegend: false, ...structuredClone(layout) });
      }
      await pause(0);
    }
    if (round === this.rounds) this.node.ariaBusy = "false";
  }
}

// The form for one exclusion or adjustment, of any number of sensors.
import {
  action,
  button,
  checkbox,
  field,
  fields,
  fill,
  collapsible,
  h,
  numberInput,
  quiet,
  radio,
  row,
} from "./dom.js";

/**
 * @import { Option, Row } from "./edit-lists.js"
 * @import { Interval } from "./timeline-plot.js"
 */

const EVERY_SENSOR = "All";
const REASONS = ["Icing", "Sensor fault", "Maintenance", "Obstacle", "Calibration", "Misalignment"];

/** @param {HTMLInputElement} input */
const timestampIn = (input) => (input.value ? `${input.value.slice(0, 16)}:00Z` : "");

export class EditForm {
  start = h("input", { type: "datetime-local" });
  stop = h("input", { type: "datetime-local" });
  reason = h("input", { maxLength: 200 });
  factor = numberInput("factor", 1, { required: true });
  offset = numberInput("offset", 0, { required: true });
  figures = h("fieldset", { className: "fields", ariaLabel: "The adjustment" });
  ticks = h("div", { className: "row" });
  submit = h("button");
  /** @type {Option} */
  option = "exclude";
  chosen = new Set([EVERY_SENSOR]);
  /** @type {Inspection["channels"]} */
  channels = [];

  /**
   * @param {object} listeners
   * @param {(option: Option, rows: Row[]) => Promise<void>} listeners.onSubmit
   * @param {() => Interval} listeners.inView
   */
  constructor({ onSubmit, inView }) {
    const reasons = REASONS.map((value) => h("option", { value }));
    this.reason.setAttribute("list", "reasons");
    this.ways = {
      exclude: radio("edit", "Leave the records out", true, () => this.choose("exclude")),
      adjust: radio("edit", "Apply a factor or an offset", false, () => this.choose("adjust")),
    };
    const factor = field("Factor", this.factor);
    fill(this.figures, factor, field("Then add, in m/s, °, °C, hPa or %", this.offset));
    const onsubmit = action(async () => {
      await onSubmit(this.option, this.rows());
      for (const input of [this.start, this.stop, this.reason]) input.value = "";
    });
    const form = h(
      "form",
      { onsubmit },
      quiet("Choose “Drag to exclude” and drag over the chart, or type the times."),
      h("fieldset", { className: "row", ariaLabel: "What to do" }, Object.values(this.ways)),
      h("fieldset", {}, h("legend", {}, "Sensors"), this.ticks),
      fields(
        field("From, UTC", this.start),
        field("Until, UTC", this.stop),
        field("Reason", this.reason),
      ),
      h("datalist", { id: "reasons" }, reasons),
      this.figures,
      row(
        this.submit,
        button("Use the visible interval", () => this.setTimes(inView())),
      ),
    );
    this.node = collapsible("Exclude or adjust an interval", false, form);
    this.choose("exclude");
  }

  /** @param {Option} option */
  choose(option) {
    this.option = option;
    /** @type {HTMLInputElement} */ (this.ways[option].control).checked = true;
    this.figures.hidden = this.figures.disabled = option === "exclude";
    this.start.required = this.stop.required = option === "exclude";
    this.submit.textContent = option === "exclude" ? "Exclude" : "Adjust";
  }

  /** @param {Inspection["channels"]} channels */
  showSensors(channels = this.channels) {
    this.channels = channels;
    const names = [EVERY_SENSOR, ...channels.map((each) => each.name)];
    this.chosen = new Set(names.filter((name) => this.chosen.has(name)));
    const labels = names.map((name) =>
      checkbox(name, this.chosen.has(name), (isChecked) => {
        if (name === EVERY_SENSOR) this.chosen.clear();
        this.chosen.delete(EVERY_SENSOR);
        if (isChecked) this.chosen.add(name);
        else this.chosen.delete(name);
        const boxes = this.ticks.querySelectorAll("input");
        boxes.forEach((box, index) => (box.checked = this.chosen.has(names[index])));
      }),
    );
    fill(this.ticks, labels);
  }

  /** @param {{start: string, stop: string}} interval */
  setTimes({ start, stop }) {
    this.start.value = start.slice(0, 16);
    this.stop.value = stop.slice(0, 16);
  }

  /**
   * @param {Interval} interval
   * @param {{option: Option, sensors: string[]}} [suggested]
   */
  open(interval, suggested) {
    this.setTimes(interval);
    if (suggested) {
      this.choose(suggested.option);
      this.chosen = new Set(suggested.sensors.length ? suggested.sensors : [EVERY_SENSOR]);
      this.showSensors();
    }
    this.node.open = true;
    this.reason.focus();
  }

  checkAdjustment() {
    const kinds = new Set(this.channels.filter((e) => this.chosen.has(e.name)).map((e) => e.kind));
    const factor = Number(this.factor.value);
    if (kinds.size !== 1) throw new Error("Tick sensors of one kind, since they share a factor.");
    // Only a vane can be wired backwards.
    if (factor === 0 || (factor < 0 && !kinds.has("direction"))) {
      throw new Error("Give a factor above 0. A factor of 1 keeps the scale.");
    }
  }

  /** @returns {Row[]} */
  rows() {
    const [start, stop] = [timestampIn(this.start), timestampIn(this.stop)];
    if (start && stop && stop <= start) throw new Error("The period must end after it starts.");
    if (!this.chosen.size) throw new Error("Tick the sensors first.");
    if (this.option === "adjust") this.checkAdjustment();
    const [factor, offset] = [this.factor, this.offset].map((e) => String(Number(e.value)));
    const figures = this.option === "adjust" ? { factor, offset } : null;
    const reason = this.reason.value.trim();
    return [...this.chosen].map((sensor) => ({ sensor, start, stop, reason, ...figures }));
  }
}

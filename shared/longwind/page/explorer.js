// The timeline, the pictures that follow it, and the form that mends a stretch of it.
import { DAY } from "./bins.js";
import { button, fill, h, nowrap, table } from "./dom.js";
import { MendForm } from "./mend-form.js";
import { asRow, inOneLine } from "./mends.js";
import { noticeList } from "./notices.js";
import { Pictures } from "./pictures.js";
import { secondsOf, stampOf } from "./record-file.js";
import { Timeline } from "./timeline.js";
import { minute } from "./words.js";

/**
 * @import { Mends } from "./mends.js"
 * @import { Mending } from "./notices.js"
 * @import { Stretch } from "./timeline-plot.js"
 */

// A step shows against the weather only with some weeks on either side.
const AROUND_A_STEP = 75 * DAY;
const MOST_EVENTS = 200;

export class Explorer {
  pictures = new Pictures();
  atHand = h("div", { id: "at-hand" });

  /**
   * @param {MastRecord} record
   * @param {Inspection} read
   * @param {Mends} mends
   */
  constructor(record, read, mends) {
    this.read = read;
    this.mends = mends;
    this.timeline = new Timeline(record, {
      onMark: (stretch) => this.offerMend(stretch),
      onDrawn: () => {
        const { record: shown, span, marked } = this.timeline;
        this.pictures.show(shown, this.read, span, marked);
      },
    });
    this.form = new MendForm({
      onSubmit: (option, rows) => mends.add(option, rows),
      inView: () => this.timeline.stretch,
    });
    this.effect = h("div");
    const below = [this.form.node, this.effect, this.pictures.node];
    this.node = h("div", {}, this.timeline.nodes, below);
  }

  /**
   * @param {MastRecord} record
   * @param {Inspection} read
   */
  load(record, read) {
    this.read = read;
    this.atHand.remove();
    this.form.showSensors(read.channels);
    this.timeline.excluded = this.mends.rows.exclude.map(({ start, stop }) => ({ start, stop }));
    this.timeline.marked = null;
    return this.timeline.load(record, read);
  }

  /**
   * @param {Stretch} stretch
   * @param {Parameters<MendForm["open"]>[1]} [suggested]
   */
  offerMend(stretch, suggested) {
    this.timeline.marked = stretch;
    this.timeline.show();
    this.form.open(stretch, suggested);
  }

  /** @param {Spot} spot A notice may name a kind of sensor, for all of them. */
  sensorsAt({ sensors }) {
    const named = this.read.channels.filter((each) => sensors.includes(each.name));
    const ofKind = this.read.channels.filter((each) => sensors.includes(each.kind));
    return (named.length ? named : ofKind).map((each) => each.name);
  }

  /** @param {Spot} spot */
  stretchAt({ start, stop }) {
    const { record } = this.timeline;
    // The form takes whole minutes, and must not leave the last record out.
    const end = Math.ceil((stop ? secondsOf(record, stop) : record.seconds) / 60) * 60;
    return { start: start ?? stampOf(record, 0), stop: stampOf(record, end) };
  }

  /**
   * @param {Spot | undefined} spot
   * @param {HTMLElement} [figure] The picture that shows it best.
   */
  async goTo(spot, figure) {
    const { timeline } = this;
    const { record } = timeline;
    let [from, to] = [0, record.seconds];
    timeline.marked = spot?.start ? this.stretchAt(spot) : null;
    if (spot?.start) {
      const [start, stop] = timeline.spanOf(Object.values(this.stretchAt(spot)));
      const isStep = !spot.stop && spot.rows.length <= 1;
      const margin = spot.stop ? (stop - start) / 2 : AROUND_A_STEP;
      [from, to] = [start - margin, (isStep ? start : stop) + margin];
    }
    if (spot) timeline.reveal(this.sensorsAt(spot));
    await timeline.zoom(from, to);
    const target = figure ?? timeline.plot;
    target.tabIndex = -1;
    target.scrollIntoView({ block: "center" });
    target.focus({ preventScroll: true });
  }

  /**
   * Goes to its place, and repeats it there, so that its mends are at hand.
   * @param {Notice} notice
   * @param {Mending} mending
   */
  showNotice(notice, mending) {
    const figure = this.pictures.figureFor(notice.code);
    const moreFor = () => this.mendsAt(notice.spot);
    fill(this.atHand, noticeList([notice], { ...mending, moreFor }));
    (figure?.parentElement ?? this.timeline.key).after(this.atHand);
    return this.goTo(notice.spot, figure);
  }

  /**
   * @param {Notice[]} notices
   * @param {Mending} mending
   */
  noticesOf(notices, mending) {
    const moreFor = (/** @type {Notice} */ notice) => [
      notice.severity === "serious" && button("Show", () => this.showNotice(notice, mending)),
      this.mendsAt(notice.spot),
    ];
    return noticeList(notices, { ...mending, moreFor });
  }

  /** @param {Spot | undefined} spot */
  mendsAt(spot) {
    if (!spot) return null;
    const [rows, sensors] = [spot.rows.map(asRow), this.sensorsAt(spot)];
    const byHand = (/** @type {"exclude" | "adjust"} */ option) => () =>
      this.offerMend(this.stretchAt(spot), { option, sensors });
    return [
      rows.length > 0 && button(inOneLine("adjust", rows), () => this.mends.add("adjust", rows)),
      sensors.length > 0 && button("Adjust…", byHand("adjust")),
      button("Exclude…", byHand("exclude")),
    ];
  }

  eventTable() {
    const events = this.read.history.filter((each) => each.kind !== "exclusion");
    const rows = events.slice(0, MOST_EVENTS).map(({ kind, sensors, first, reason }) => {
      const show = () => this.goTo({ sensors, start: first, stop: null, rows: [] });
      const when = first ? minute(first) : "from the outset";
      const link = first && button("Show", show, `Show the ${kind} of ${when}`);
      return [nowrap(when), kind, sensors.join(", "), reason, link];
    });
    const header = ["From, UTC", "Kind", "Sensors", "What", "Action"];
    return rows.length > 0 && [h("h2", {}, "Events"), table("Events", header, rows)];
  }
}

// A site's record: its notices, its pictures, and its mending.
import { DAY } from "./bins.js";
import { axis, chart, monthAxis, ORANGE, plotly } from "./charts.js";
import { attempt, button, fill, h, nowrap, quiet, say, table } from "./dom.js";
import { effectsOf } from "./effects.js";
import { channelTable, lookAt, understood } from "./inspection.js";
import { MendForm } from "./mend-form.js";
import { asRow, inOneLine, Mends } from "./mends.js";
import { noticeList, problemBox } from "./notices.js";
import { Pictures } from "./pictures.js";
import { secondsOf, stampOf } from "./record-file.js";
import { Timeline } from "./timeline.js";
import { minute } from "./words.js";

/** @import { Stretch } from "./timeline-plot.js" */

// A step shows against the weather only with some weeks on either side.
const AROUND_A_STEP = 75 * DAY;
const MOST_EVENTS = 200;

/**
 * @param {HTMLElement} parent
 * @param {Inspection} read
 */
function showRecovery(parent, read) {
  const { x, xaxis } = monthAxis(Object.keys(read.coverage_by_month));
  const y = Object.values(read.coverage_by_month).map((share) => 100 * share);
  const hovertemplate = "%{x}: %{y:.1f}%<extra></extra>";
  const bars = { type: "bar", x, y, marker: { color: ORANGE }, hovertemplate };
  const layout = { height: 170, xaxis, yaxis: axis("%", { range: [0, 100] }) };
  return chart(parent, "Data recovery by month", [bars], layout);
}

/** The timeline, the pictures that follow it, and the form that mends a stretch of it. */
class Explorer {
  pictures = new Pictures();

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

  /** @param {Notice} notice */
  offersFor({ code, severity, spot }) {
    const figure = this.pictures.figureFor(code);
    const hasPlace = spot || figure || severity === "serious";
    const show = hasPlace && button("Show", () => this.goTo(spot, figure));
    if (!spot) return show;
    const [rows, sensors] = [spot.rows.map(asRow), this.sensorsAt(spot)];
    const byHand = (/** @type {"exclude" | "adjust"} */ option) => () =>
      this.offerMend(this.stretchAt(spot), { option, sensors });
    return [
      show,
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

class RecordView {
  summary = h("div");
  exploring = h("div");
  totals = h("div");
  /** @type {Explorer | null} */
  explorer = null;

  /**
   * @param {HTMLElement} body
   * @param {Site} site
   */
  constructor(body, site) {
    this.site = site;
    this.mends = new Mends(site, () => this.show());
    body.append(this.summary, this.exploring, this.mends.node, this.totals);
  }

  /**
   * @param {Look} look
   * @param {Problem} problem
   */
  async showProblem(look, problem) {
    const { site } = this;
    const mending = { site, known: look, onChange: () => this.show() };
    const link = h("a", { href: `#/site/${site.id}/import` }, "Import");
    const box = await problemBox("The files give no record.", problem, mending);
    box.role = "alert";
    fill(this.summary, box, quiet(link, " shows how they were read."), this.mends.undoButton);
    fill(this.totals);
    this.exploring.hidden = true;
  }

  /**
   * @param {Look} look
   * @param {MastRecord} record
   * @param {Inspection} read
   */
  async showRecord(look, record, read) {
    const { site, mends } = this;
    const explorer = (this.explorer ??= new Explorer(record, read, mends));
    if (!explorer.node.isConnected) fill(this.exploring, explorer.node);
    this.exploring.hidden = false;
    explorer.read = read;
    const moreFor = explorer.offersFor.bind(explorer);
    const mending = { site, known: look, onChange: () => this.show(), moreFor };
    const { notices, problem } = record.findings;
    const unpaired = problem && (await problemBox("No reference is paired.", problem, mending));
    const thin = `The record is long, so one in ${record.every} of its rows is drawn.`;
    fill(
      this.summary,
      understood(read, record),
      unpaired,
      noticeList(notices, mending),
      record.every > 1 && quiet(thin),
    );
    fill(explorer.effect, effectsOf(site), mends.undoButton);
    await explorer.load(record, read);
    fill(this.totals, explorer.eventTable());
    await showRecovery(this.totals, read);
    this.totals.append(...channelTable(read));
  }

  async show() {
    const isChange = this.explorer !== null;
    const look = await lookAt(this.site);
    await this.mends.load();
    if (look.record && look.read) await this.showRecord(look, look.record, look.read);
    else if (look.problem) await this.showProblem(look, look.problem);
    say("");
    if (isChange) this.explorer?.effect.scrollIntoView({ block: "nearest" });
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export function recordView(body, site) {
  attempt(plotly); // while the worker reads
  return new RecordView(body, site).show();
}

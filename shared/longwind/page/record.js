// A site's record: its notices, its pictures, and its mending.
import { axis, chart, monthAxis, ORANGE, plotly } from "./charts.js";
import { attempt, fill, h, quiet, say } from "./dom.js";
import { effectsOf } from "./effects.js";
import { Explorer } from "./explorer.js";
import { channelTable, lookAt, understood } from "./inspection.js";
import { Mends } from "./mends.js";
import { problemAlert, problemBox } from "./notices.js";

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

class RecordView {
  summary = h("div");
  exploring = h("div");
  totals = h("div");
  /** @type {Explorer | null} */
  explorer = null;
  rounds = 0;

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
    const box = await problemAlert("The files give no record.", problem, mending);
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
    const mending = { site, known: look, onChange: () => this.show() };
    const { notices, problem } = record.findings;
    const unpaired = problem && (await problemBox("No reference is paired.", problem, mending));
    const thin = `The record is long, so one in ${record.every} of its rows is drawn.`;
    fill(
      this.summary,
      understood(read, record),
      unpaired,
      explorer.noticesOf(notices, mending),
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
    const round = ++this.rounds;
    const look = await lookAt(this.site);
    await this.mends.load();
    if (round !== this.rounds) return; // a further change is being read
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

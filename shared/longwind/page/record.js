// The Record tab: a site's notices, charts, exclusions and adjustments.
import { axis, chart, monthAxis, ORANGE, plotly } from "./charts.js";
import { attempt, fill, h, quiet, showStatus } from "./dom.js";
import { effectsOf } from "./effects.js";
import { Explorer } from "./explorer.js";
import { channelTable, inspectSite, readingSummary } from "./inspection.js";
import { DataEdits } from "./edits.js";
import { problemAlert, problemBox } from "./notices.js";

/**
 * @param {HTMLElement} parent
 * @param {Inspection} inspection
 */
function showRecovery(parent, inspection) {
  const { x, xaxis } = monthAxis(Object.keys(inspection.coverage_by_month));
  const y = Object.values(inspection.coverage_by_month).map((share) => 100 * share);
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
    this.edits = new DataEdits(site, () => this.show());
    body.append(this.summary, this.exploring, this.edits.node, this.totals);
  }

  /**
   * @param {InspectedFiles} inspected
   * @param {Problem} problem
   */
  async showProblem(inspected, problem) {
    const { site } = this;
    const context = { site, known: inspected, onChange: () => this.show() };
    const link = h("a", { href: `#/site/${site.id}/import` }, "Import");
    const box = await problemAlert("The files give no record.", problem, context);
    fill(this.summary, box, quiet(link, " shows how they were read."), this.edits.undoButton);
    fill(this.totals);
    this.exploring.hidden = true;
  }

  /**
   * @param {InspectedFiles} inspected
   * @param {MastRecord} record
   * @param {Inspection} inspection
   */
  async showRecord(inspected, record, inspection) {
    const { site, edits } = this;
    const explorer = (this.explorer ??= new Explorer(record, inspection, edits));
    if (!explorer.node.isConnected) fill(this.exploring, explorer.node);
    this.exploring.hidden = false;
    explorer.inspection = inspection;
    const context = { site, known: inspected, onChange: () => this.show() };
    const { notices, problem } = record.findings;
    const unpaired = problem && (await problemBox("No reference is paired.", problem, context));
    const thin = `The record is long, so one in ${record.every} of its rows is drawn.`;
    fill(
      this.summary,
      readingSummary(inspection, record),
      unpaired,
      explorer.noticesOf(notices, context),
      record.every > 1 && quiet(thin),
    );
    fill(explorer.effect, effectsOf(site), edits.undoButton);
    await explorer.load(record, inspection);
    fill(this.totals, explorer.eventTable());
    await showRecovery(this.totals, inspection);
    this.totals.append(...channelTable(inspection));
  }

  async show() {
    const isChange = this.explorer !== null;
    const round = ++this.rounds;
    const inspected = await inspectSite(this.site);
    await this.edits.load();
    if (round !== this.rounds) return; // a newer change is being read
    if (inspected.record && inspected.inspection)
      await this.showRecord(inspected, inspected.record, inspected.inspection);
    else if (inspected.problem) await this.showProblem(inspected, inspected.problem);
    showStatus("");
    if (isChange) this.explorer?.effect.scrollIntoView({ block: "nearest" });
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export function recordView(body, site) {
  attempt(plotly); // load Plotly while the worker reads the files
  return new RecordView(body, site).show();
}

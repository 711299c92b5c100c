// A site's corrections.
import { call } from "./api.js";
import { compare } from "./compare.js";
import { button, checkbox, fill, h, nowrap, quiet, row, showStatus, table } from "./dom.js";
import { lastKnown } from "./inspection.js";
import { ended, startRun } from "./jobs.js";
import { firstSentences, problemAlert } from "./notices.js";
import { formatMessage } from "./options.js";
import { showRun } from "./report.js";
import { fixed, metres, minute, runName, runNumber } from "./format.js";

const STARTED_BY = { request: "", upload: " by new files", reference: " by a newer reference" };
export const RESULT_HEADER = ["Long-term wind", "Height", "References"];

/**
 * Return the cells that every list shows for a result. An old result lacks the last two.
 * @param {Summary} summary
 */
export function resultCells({ mean_speed, overall_percent, height_m, references }) {
  const result = `${fixed(mean_speed, 2)} m/s ± ${fixed(overall_percent, 1)}%`;
  if (!references) return [nowrap(result), "see its report", "see its report"];
  return [nowrap(result), metres(height_m), references.join(", ")];
}

class RunsView {
  list = h("div");
  shown = h("section", { id: "shown" });
  /** @type {Job[]} */
  jobs = [];
  /** @type {Set<string>} */
  ticked = new Set();
  /** @type {string | null} */
  cursor = null;

  /**
   * @param {HTMLElement} body
   * @param {Site} site
   */
  constructor(body, site) {
    this.site = site;
    this.comparing = button("Compare the ticked runs", () => this.compareTicked());
    this.older = button("Older runs", () => this.load(this.cursor));
    body.append(this.list, row(this.comparing, this.older), this.shown);
  }

  async compareTicked() {
    if (this.ticked.size < 2) throw new Error("Tick two or more runs first.");
    const requested = [...this.ticked].sort().map((id) => call("GET", `/jobs/${id}`));
    await compare(this.shown, await Promise.all(requested));
  }

  /** @param {Job} job */
  actionsFor(job) {
    const path = `/jobs/${job.id}`;
    const which = job.summary ? `run ${runNumber(job)}` : `the run of ${minute(job.created)}`;

    /**
     * @param {string} text
     * @param {() => unknown} change
     */
    const changing = (text, change) => {
      const work = async () => {
        await change();
        await this.load();
      };
      return button(text, work, `${text} ${which}`);
    };
    const rename = () => {
      const name = prompt(`Enter a name for ${which}.`, job.name ?? "");
      return name !== null && call("PATCH", path, { name: name.trim() || null });
    };
    const erase = () => {
      if (!confirm(`Delete ${which} permanently?`)) return null;
      this.ticked.delete(job.id);
      return call("DELETE", path);
    };
    if (!job.finished) return changing("Cancel", () => call("POST", `${path}/cancellation`));
    if (!job.summary) return changing("Delete", erase);
    return [
      button("Open", () => showRun(this.shown, this.site, job.id), `Open ${which}`),
      changing("Name", rename),
      changing(job.pinned ? "Unpin" : "Pin", () => call("PATCH", path, { pinned: !job.pinned })),
      !job.pinned && changing("Delete", erase),
    ];
  }

  /** @param {Job} job */
  cellsOf(job) {
    const { summary } = job;
    const started = quiet(nowrap(minute(job.created)), ` UTC${STARTED_BY[job.trigger]}`);
    if (!summary) {
      const why =
        job.status === "failed" && formatMessage(job.error?.detail ?? "", job.error?.parts);
      return [[job.name, started], job.status, "", "", "", why, this.actionsFor(job)];
    }
    const tick = checkbox(runName(job), this.ticked.has(job.id), (isChecked) => {
      if (isChecked) this.ticked.add(job.id);
      else this.ticked.delete(job.id);
    });
    const until = quiet("data until ", nowrap(summary.measured_until.slice(0, 10)));
    const how = [`${summary.method}, `, nowrap(summary.period), until];
    return [
      [tick, started],
      ...resultCells(summary),
      how,
      firstSentences(summary.serious),
      this.actionsFor(job),
    ];
  }

  /** @param {string | null} cursor */
  async load(cursor = null) {
    const { id } = this.site;
    const page = await call("GET", `/sites/${id}/corrections${cursor ? `?cursor=${cursor}` : ""}`);
    this.jobs = cursor ? [...this.jobs, ...page.items] : page.items;
    this.cursor = page.next;
    const header = ["Run", ...RESULT_HEADER, "Method, period", "Serious notices", "Actions"];
    const rows = this.jobs.map((job) => this.cellsOf(job));
    const setUp = h("a", { href: `#/site/${id}/setup` }, "Set one up");
    fill(
      this.list,
      rows.length ? table("Runs", header, rows) : quiet("There are none yet. ", setUp, "."),
    );
    this.older.hidden = !this.cursor;
    this.comparing.hidden = rows.length < 2;
  }

  /** @param {Job} started */
  async follow(started) {
    const { site } = this;
    const job = await ended(started, "Correcting…");
    await this.load();
    if (job.error) {
      const onChange = () => startRun(site, job.name);
      const context = { site, known: await lastKnown(site), onChange };
      return fill(this.shown, await problemAlert("The run gave no result.", job.error, context));
    }
    await showRun(this.shown, site, job.id);
    showStatus(`Done: the long-term mean speed is ${fixed(job.summary?.mean_speed, 2)} m/s.`);
  }
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 * @param {string} [awaited] A job's id.
 */
export async function runsView(body, site, awaited) {
  const view = new RunsView(body, site);
  await view.load();
  const running = view.jobs.find((job) => job.status === "running");
  const followed = view.jobs.find((job) => job.id === awaited) ?? running;
  if (followed) await view.follow(followed);
}

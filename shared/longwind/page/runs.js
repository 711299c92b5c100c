// A site's corrections.
import { call } from "./api.js";
import { compare } from "./compare.js";
import { button, checkbox, fill, h, nowrap, quiet, row, say, table } from "./dom.js";
import { lastKnown } from "./inspection.js";
import { ended, startRun } from "./jobs.js";
import { briefly, problemAlert } from "./notices.js";
import { inWords } from "./options.js";
import { showRun } from "./report.js";
import { fixed, metres, minute, runName, runNumber } from "./words.js";

const STARTED_BY = { request: "", upload: " by new files", reference: " by a newer reference" };
export const ANSWER_HEADER = ["Long-term wind", "Height", "References"];

/**
 * What every list shows of a result. An old one lacks the last two.
 * @param {Summary} summary
 */
export function answerCells({ mean_speed, overall_percent, height_m, references }) {
  const answer = `${fixed(mean_speed, 2)} m/s ± ${fixed(overall_percent, 1)}%`;
  if (!references) return [nowrap(answer), "see its report", "see its report"];
  return [nowrap(answer), metres(height_m), references.join(", ")];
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
    const asked = [...this.ticked].sort().map((id) => call("GET", `/jobs/${id}`));
    await compare(this.shown, await Promise.all(asked));
  }

  /** @param {Job} job */
  actionsFor(job) {
    const path = `/jobs/${job.id}`;
    const which = job.summary ? `run ${runNumber(job)}` : `the run of ${minute(job.created)}`;

    /**
     * @param {string} words
     * @param {() => unknown} change
     */
    const changing = (words, change) => {
      const work = async () => {
        await change();
        await this.load();
      };
      return button(words, work, `${words} ${which}`);
    };
    const rename = () => {
      const name = prompt(`What shall ${which} be called?`, job.name ?? "");
      return name !== null && call("PATCH", path, { name: name.trim() || null });
    };
    const erase = () => {
      if (!confirm(`Delete ${which} for good?`)) return null;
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
      const why = job.status === "failed" && inWords(job.error?.detail ?? "", job.error?.parts);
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
      ...answerCells(summary),
      how,
      briefly(summary.serious),
      this.actionsFor(job),
    ];
  }

  /** @param {string | null} cursor */
  async load(cursor = null) {
    const { id } = this.site;
    const page = await call("GET", `/sites/${id}/corrections${cursor ? `?cursor=${cursor}` : ""}`);
    this.jobs = cursor ? [...this.jobs, ...page.items] : page.items;
    this.cursor = page.next;
    const header = ["Run", ...ANSWER_HEADER, "Method, period", "Serious notices", "Actions"];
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
      const mending = { site, known: await lastKnown(site), onChange };
      return fill(this.shown, await problemAlert("The run gave no result.", job.error, mending));
    }
    await showRun(this.shown, site, job.id);
    say(`Done: the long-term mean speed is ${fixed(job.summary?.mean_speed, 2)} m/s.`);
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

// One run: its notices, the command that repeats it, its files and its report.
import { call, download, filesOf } from "./api.js";
import {
  action,
  button,
  fill,
  collapsible,
  h,
  heading,
  quiet,
  row,
  saveAs,
  showStatus,
} from "./dom.js";
import { lastKnown } from "./inspection.js";
import { fileOf, hasFile, jsonOf } from "./jobs.js";
import { noticeList } from "./notices.js";
import { baseName, runName } from "./format.js";

/**
 * Create a download link. A signed URL lasts 15 minutes, so each click requests a new one.
 * @param {Job} job
 * @param {{name: string, url: string}} file
 */
function linkTo(job, { name, url }) {
  const onclick = action(async () => {
    location.assign(fileOf(await call("GET", `/jobs/${job.id}`), name).url);
  });
  return h("a", { href: url, onclick }, name);
}

/**
 * @param {Site} site
 * @param {string} name
 */
async function saveAttachment(site, name) {
  const file = (await filesOf(site, "attachment")).find((each) => each.name === name);
  if (!file) throw new Error(`${name} has been removed from the site.`);
  saveAs(await download(file), baseName(name));
}

/**
 * @param {Site} site
 * @param {string} command
 */
async function commandSection(site, command) {
  const attachments = (await filesOf(site, "attachment")).map((file) => file.name);
  const text = command.split(/[\s'"=/]+/).join(" ");
  const named = attachments.filter((name) =>
    ` ${text} `.includes(` ${baseName(name).replace(/[\s'"=]+/g, " ")} `),
  );
  const copy = async () => {
    await navigator.clipboard.writeText(command);
    showStatus("Copied.");
  };
  const saves = named.map((name) =>
    button(`Save ${baseName(name)}`, () => saveAttachment(site, name)),
  );
  return collapsible(
    "The command that repeats this run",
    false,
    quiet(
      "Run it in a folder with the files that it names. Over 20 mast files go in a folder “mast”.",
      " The run's site.toml, above, holds the same job as a file to keep.",
    ),
    h("pre", { id: "command" }, command),
    row(button("Copy it", copy), saves),
  );
}

/**
 * Show the report in a sandboxed frame, with its internal links kept inside the frame.
 * @param {Job} job
 */
async function reportFrame(job) {
  const text = await (await download(fileOf(job, "report.html"))).text();
  const report = new DOMParser().parseFromString(text, "text/html");
  for (const link of report.querySelectorAll('a[href^="#"]')) {
    link.setAttribute("href", `about:srcdoc${link.getAttribute("href")}`);
  }
  const frame = h("iframe", { title: "The report" });
  frame.setAttribute("sandbox", "");
  frame.srcdoc = `<!doctype html>${report.documentElement.outerHTML}`;
  return frame;
}

/**
 * @param {Site} site
 * @param {Job} job
 */
async function noticesOf(site, job) {
  if (job.summary?.serious.length === 0) return null;
  /** @type {Notice[]} */
  const all = (await jsonOf(job)).notices;
  const serious = all.filter((each) => each.severity === "serious");
  const toRecord = () =>
    h("a", { href: `#/site/${site.id}/record` }, "Show and fix it in the Record tab");
  const list = noticeList(serious, {
    site,
    known: await lastKnown(site),
    onChange: () => (location.hash = `#/site/${site.id}/setup`),
    moreFor: (notice) => notice.spot && toRecord(),
  });
  return serious.length > 0 && collapsible("How to fix its serious notices", false, list);
}

/**
 * @param {HTMLElement} parent
 * @param {Site} site
 * @param {string} id The job's id.
 */
export async function showRun(parent, site, id) {
  /** @type {Job} */
  const job = await call("GET", `/jobs/${id}`);
  const command = job.summary?.command;
  const title = heading(runName(job));
  fill(
    parent,
    title,
    row(job.files.map((file) => linkTo(job, file))),
    await noticesOf(site, job),
    command && (await commandSection(site, command)),
    hasFile(job, "report.html") && (await reportFrame(job)),
  );
  title.focus();
}

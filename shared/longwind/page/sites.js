// The list of sites, each with its latest result.
import { listAll } from "./api.js";
import { h, nowrap, quiet, table } from "./dom.js";
import { firstSentences } from "./notices.js";
import { RESULT_HEADER, resultCells } from "./runs.js";
import { counted, describePosition, siteName } from "./format.js";

const DAY_MS = 86_400_000;

/** @param {string} timestamp */
function withItsAge(timestamp) {
  const days = Math.max(0, Math.floor((Date.now() - Date.parse(timestamp)) / DAY_MS));
  const age = days > 730 ? `${(days / 365.25).toFixed(1)} years` : counted(days, "day");
  return [nowrap(timestamp.slice(0, 10)), ", ", nowrap(`${age} ago`)];
}

/** @param {Site} site */
function cellsOf(site) {
  const summary = site.latest?.summary;
  const link = h("a", { href: `#/site/${site.id}/${summary ? "runs" : "record"}` }, siteName(site));
  const named = [link, quiet(nowrap(describePosition(site)))];
  if (!summary) return [named, "not corrected yet", "", "", "", ""];
  return [
    named,
    ...resultCells(summary),
    withItsAge(summary.measured_until),
    firstSentences(summary.serious),
  ];
}

/** @param {HTMLElement} body */
export async function sitesView(body) {
  /** @type {Site[]} */
  const sites = await listAll("/sites", { latest: "true", limit: "50" });
  sites.sort((a, b) => siteName(a).localeCompare(siteName(b)));
  const link = h("a", { href: "#/new" }, "Upload a mast’s files");
  const header = ["Site", ...RESULT_HEADER, "Data until", "Serious notices"];
  const none = quiet("There are none yet. ", link, " to create one.");
  body.append(sites.length ? table("Sites", header, sites.map(cellsOf)) : none);
}

// Every site, with its latest answer.
import { everything } from "./api.js";
import { h, nowrap, quiet, table } from "./dom.js";
import { briefly } from "./notices.js";
import { ANSWER_HEADER, answerCells } from "./runs.js";
import { counted, place, siteName } from "./words.js";

const DAY_MS = 86_400_000;

/** @param {string} stamp */
function withItsAge(stamp) {
  const days = Math.max(0, Math.floor((Date.now() - Date.parse(stamp)) / DAY_MS));
  const age = days > 730 ? `${(days / 365.25).toFixed(1)} years` : counted(days, "day");
  return [nowrap(stamp.slice(0, 10)), ", ", nowrap(`${age} ago`)];
}

/** @param {Site} site */
function cellsOf(site) {
  const summary = site.latest?.summary;
  const link = h("a", { href: `#/site/${site.id}/${summary ? "runs" : "record"}` }, siteName(site));
  const named = [link, quiet(nowrap(place(site)))];
  if (!summary) return [named, "not corrected yet", "", "", "", ""];
  return [
    named,
    ...answerCells(summary),
    withItsAge(summary.measured_until),
    briefly(summary.serious),
  ];
}

/** @param {HTMLElement} body */
export async function sitesView(body) {
  /** @type {Site[]} */
  const sites = await everything("/sites", { latest: "true", limit: "50" });
  sites.sort((a, b) => siteName(a).localeCompare(siteName(b)));
  const link = h("a", { href: "#/new" }, "Upload a mast’s files");
  const header = ["Site", ...ANSWER_HEADER, "Data until", "Serious notices"];
  const none = quiet("There are none yet. ", link, " to make one.");
  body.append(sites.length ? table("Sites", header, sites.map(cellsOf)) : none);
}

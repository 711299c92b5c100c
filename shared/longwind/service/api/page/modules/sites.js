// Every site, with its latest answer.
import { everything } from "./api.js";
import { answer, h, notices, nowrap, place, quiet, table } from "./dom.js";

export const siteName = (site) => site.name || `Site ${site.id.slice(0, 6)}`;

function age(stamp) {
  const days = Math.max(0, Math.floor((Date.now() - Date.parse(stamp)) / 864e5));
  const words = days > 730 ? `${(days / 365.25).toFixed(1)} years` : `${days} day${days === 1 ? "" : "s"}`;
  return [nowrap(stamp.slice(0, 10)), ", ", nowrap(`${words} ago`)];
}

function row(site) {
  const summary = site.latest?.summary;
  const link = h("a", { href: `#/site/${site.id}/${summary ? "runs" : "record"}` }, siteName(site));
  if (!summary) return [link, nowrap(place(site)), "not corrected yet", "", ""];
  const serious = summary.serious?.map((message) => ({ severity: "serious", message }));
  const found = serious ? (serious.length ? notices(serious) : "none") : "see its report";
  return [link, nowrap(place(site)), answer(summary), age(summary.measured_until), found];
}

export async function sitesView(body) {
  const sites = await everything("/sites", { latest: true, limit: 50 });
  sites.sort((a, b) => siteName(a).localeCompare(siteName(b)));
  if (!sites.length) return body.append(quiet("There are none yet. ", h("a", { href: "#/new" }, "Upload a mast’s files"), " to make one."));
  body.append(table("Sites", ["Site", "Position", "Long-term wind", "Data until", "Serious notices"], sites.map(row)));
}

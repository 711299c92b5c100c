// Signing in, and which view an address shows.
import { call, TokenRefused } from "./api.js";
import { campaignView } from "./campaign.js";
import { attempt, byId, field, fill, h, leaveView, quiet, showStatus } from "./dom.js";
import { filesView, listenForDrops, newSiteView } from "./files.js";
import { importView } from "./import.js";
import { pointView } from "./point.js";
import { recordView } from "./record.js";
import { runsView } from "./runs.js";
import { setupView } from "./setup.js";
import { sitesView } from "./sites.js";
import { describePosition, siteName } from "./format.js";

/** @type {Record<string, {title: string, view: (body: HTMLElement) => unknown}>} */
const PAGES = {
  "": { title: "Sites", view: sitesView },
  new: { title: "New site", view: newSiteView },
  point: { title: "Explore a point", view: pointView },
};

/** @typedef {(body: HTMLElement, site: Site, more?: string) => unknown} SiteView */
/** @type {Record<string, {title: string, view: SiteView}>} */
const TABS = {
  import: { title: "Import", view: importView },
  record: { title: "Record", view: recordView },
  setup: { title: "Set up", view: setupView },
  runs: { title: "Runs", view: runsView },
  campaign: { title: "Campaign", view: campaignView },
  files: { title: "Files", view: filesView },
};

/**
 * Clear the page, and return the element for a view to fill.
 * @param {string} title
 * @param {...Content} under
 */
function open(title, ...under) {
  const heading = h("h1", { id: "title", tabIndex: -1 }, title);
  const body = h("div");
  document.title = `${title} · longwind`;
  fill(byId("view"), heading, under, body);
  heading.focus({ preventScroll: true });
  return body;
}

function signInView() {
  const token = h("input", { type: "password", autocomplete: "off", required: true });
  const form = h(
    "form",
    { className: "narrow" },
    field("Your team’s token", token),
    quiet("It is kept until you close this tab."),
    h("button", {}, "Sign in"),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.token = token.value.replace(/[^!-~]/g, "");
    attempt(showView);
  };
  open("Sign in").append(form);
  token.focus();
}

/**
 * @param {string} id
 * @param {string} tab
 * @param {string} [more]
 */
async function siteView(id, tab, more) {
  /** @type {Site} */
  const site = await call("GET", `/sites/${encodeURIComponent(id)}`);
  const links = Object.entries(TABS).map(([name, { title }]) => {
    const ariaCurrent = name === tab ? "page" : null;
    return h("a", { href: `#/site/${site.id}/${name}`, ariaCurrent }, title);
  });
  const where = h("p", { id: "place", className: "quiet" }, describePosition(site));
  const tabs = h("nav", { className: "tabs", ariaLabel: "This site" }, links);
  await TABS[tab].view(open(siteName(site), where, tabs), site, more);
}

// `longwind serve` opens the page with its token in the address, where it must not stay.
function takeToken() {
  const found = location.hash.match(/^#token=(\w+)$/);
  if (!found) return;
  sessionStorage.token = found[1];
  history.replaceState(null, "", "#/");
}

async function showView() {
  takeToken();
  leaveView();
  showStatus("");
  byId("menu").hidden = !sessionStorage.token;
  if (!sessionStorage.token) return signInView();
  // A site's id alone is the address of its runs.
  const address = location.hash.replace(/^#(\w{16})$/, "#/site/$1/runs");
  const [, page = "", id, tab, more] = address.split("/");
  for (const link of byId("menu").querySelectorAll("a")) {
    link.ariaCurrent = link.hash === `#/${page}` ? "page" : null;
  }
  try {
    if (page === "site") return await siteView(id, Object.hasOwn(TABS, tab) ? tab : "record", more);
    const { title, view } = PAGES[Object.hasOwn(PAGES, page) ? page : ""];
    await view(open(title));
  } catch (error) {
    if (error instanceof TokenRefused) await signOut();
    throw error;
  }
}

/** @returns {Promise<void>} */
function signOut() {
  sessionStorage.clear();
  return showView();
}

export function start() {
  listenForDrops();
  byId("sign-out").onclick = signOut;
  window.onhashchange = () => attempt(showView);
  attempt(showView);
}

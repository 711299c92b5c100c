// The workbench: signing in, and which view an address shows.
import { call, Refused } from "./page/api.js";
import { campaignView } from "./page/campaign.js";
import { $, action, field, h, leaveView, place, say } from "./page/dom.js";
import { filesView, newSiteView } from "./page/files.js";
import { pointView } from "./page/point.js";
import { recordView } from "./page/record.js";
import { runsView } from "./page/runs.js";
import { setupView } from "./page/setup.js";
import { siteName, sitesView } from "./page/sites.js";

const PAGES = { "": ["Sites", sitesView], new: ["New site", newSiteView], point: ["Explore a point", pointView] };
const TABS = {
  record: ["Record", recordView],
  setup: ["Set up", setupView],
  runs: ["Runs", runsView],
  campaign: ["Campaign", campaignView],
  files: ["Files", filesView],
};

function open(title, ...rest) {
  const [heading, body] = [h("h1", { id: "title", tabIndex: -1 }, title), h("div")];
  document.title = `${title} · longwind`;
  $("#view").replaceChildren(heading, ...rest, body);
  heading.focus({ preventScroll: true });
  return body;
}

function signInView() {
  const token = h("input", { type: "password", autocomplete: "off", required: true });
  const onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.token = token.value.replace(/[^!-~]/g, "");
    changeView();
  };
  const note = h("p", { className: "quiet" }, "It is kept until you close this tab.");
  open("Sign in").append(h("form", { onsubmit, className: "narrow" }, field("Your team’s token", token), note, h("button", {}, "Sign in")));
  token.focus();
}

async function siteView(id, tab, more) {
  const site = await call("GET", `/sites/${encodeURIComponent(id)}`);
  const link = ([name, [words]]) => h("a", { href: `#/site/${site.id}/${name}`, ariaCurrent: name === tab ? "page" : null }, words);
  const where = h("p", { id: "place", className: "quiet" }, place(site));
  const tabs = h("nav", { className: "tabs", ariaLabel: "This site" }, Object.entries(TABS).map(link));
  await TABS[tab][1](open(siteName(site), where, tabs), site, more);
}

async function showView() {
  takeToken();
  leaveView();
  say("");
  $("#menu").hidden = !sessionStorage.token;
  if (!sessionStorage.token) return signInView();
  const [, page = "", id, tab, more] = location.hash.replace(/^#(\w{16})$/, "#/site/$1/runs").split("/");
  for (const link of $("#menu").querySelectorAll("a")) link.ariaCurrent = link.hash === `#/${page}` ? "page" : null;
  try {
    if (page === "site") return await siteView(id, Object.hasOwn(TABS, tab) ? tab : "record", more);
    const [title, view] = Object.hasOwn(PAGES, page) ? PAGES[page] : PAGES[""];
    await view(open(title));
  } catch (error) {
    if (error instanceof Refused) await signOut();
    throw error;
  }
}

function signOut() {
  delete sessionStorage.token;
  return showView();
}

// `longwind serve` opens the page with its token in the address, where it must not stay.
function takeToken() {
  const found = location.hash.match(/^#token=(\w+)$/);
  if (!found) return;
  sessionStorage.token = found[1];
  history.replaceState(null, "", "#/");
}

const changeView = () => action(showView)();
$("#sign-out").onclick = signOut;
window.onhashchange = changeView;
changeView();

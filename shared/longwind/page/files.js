// Creating a site, and managing its files.
import { call, filesOf, upload } from "./api.js";
import { usesOf } from "./attachments.js";
import {
  action,
  button,
  field,
  fields,
  fill,
  h,
  nowrap,
  positionFields,
  quiet,
  table,
} from "./dom.js";
import { markChanged } from "./jobs.js";
import { formatMessage, titleOf } from "./options.js";
import { changeSite, editSite, orNull } from "./site-changes.js";
import { fixed, minute } from "./format.js";

/**
 * Accept a file that is dropped anywhere. Otherwise the browser would leave the page to open it.
 */
export function listenForDrops() {
  const zone = () => document.getElementById("drop");
  window.ondragover = (event) => {
    event.preventDefault();
    zone()?.classList.add("over");
  };
  window.ondragleave = () => zone()?.classList.remove("over");
  window.ondrop = (event) => {
    event.preventDefault();
    zone()?.classList.remove("over");
    const input = zone()?.querySelector("input");
    if (input && event.dataTransfer) input.files = event.dataTransfer.files;
  };
}

/**
 * @param {Site | undefined} known
 * @param {string} text The text of its button.
 */
function siteForm(known, text) {
  let site = known;
  const chooser = h("input", { name: "files", type: "file", multiple: true });
  const name = h("input", { name: "name", maxLength: 200, value: site?.name ?? "" });
  const position = positionFields(site, false);
  const automatic = h("input", { type: "checkbox", checked: site?.automatic ?? false });
  const onsubmit = action(async () => {
    const files = [...(chooser.files ?? [])];
    if (!site && !files.length) throw new Error("Choose the mast’s files first.");
    const named = name.value.trim() || files[0]?.name || null;
    const settings = { name: named, ...position.given(), automatic: automatic.checked };
    if (site) await changeSite(site, settings);
    site ??= /** @type {Site} */ (await call("POST", "/sites", settings));
    for (const file of files) await upload(site, file, "mast");
    location.hash = `#/site/${site.id}/import`;
  });
  return h(
    "form",
    { onsubmit },
    h("label", { id: "drop" }, "Drop the mast’s files here, or choose them", chooser),
    fields(field("Name", name), position.labelled),
    quiet("Leave the position empty if the files state it."),
    h("p", {}, h("label", {}, automatic, "Correct it again whenever new files arrive")),
    h("button", {}, text),
  );
}

/** @param {HTMLElement} body */
export const newSiteView = (body) => body.append(siteForm(undefined, "Read the files"));

/**
 * Return the changes that remove an attachment from the site's options.
 * @param {Site} site
 * @param {string} file
 */
function without(site, file) {
  const changes = usesOf(site, file).map((name) => {
    const value = site.options[name];
    return [name, Array.isArray(value) ? orNull(value.filter((each) => each !== file)) : null];
  });
  return Object.fromEntries(changes);
}

/**
 * @param {Site} site
 * @param {"mast" | "attachment"} role
 * @param {string} name
 */
async function remove(site, role, name) {
  const uses = role === "attachment" ? usesOf(site, name).map(titleOf) : [];
  const inUse = uses.length
    ? ` It is in use under “${uses[0]}”, and new runs will do without.`
    : "";
  if (!confirm(`Remove ${name} from this site?${inUse}`)) return;
  if (role === "attachment") await editSite(site, `Remove ${name}`, (now) => without(now, name));
  await call("DELETE", `/sites/${site.id}/files?${new URLSearchParams({ name, role })}`);
  markChanged(site);
}

/** @param {number} bytes */
const sizeOf = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${fixed(bytes / 1e6, 1)} MB`;

/**
 * @param {Site} site
 * @param {"mast" | "attachment"} role
 * @param {() => Promise<void>} onChange
 */
async function listOf(site, role, onChange) {
  const files = await filesOf(site, role);
  files.sort((a, b) => Number(Boolean(b.reason)) - Number(Boolean(a.reason)));

  /** @param {SiteFile} file */
  function stateOf({ name, state, reason, parts }) {
    if (role === "mast") return reason ? `rejected: ${formatMessage(reason, parts)}` : state;
    const uses = usesOf(site, name).map(titleOf);
    return uses.length ? `in use: ${uses.join(", ")}` : "not in use";
  }

  const rows = files.map((file) => {
    const work = () => remove(site, role, file.name).then(onChange);
    const about = [nowrap(sizeOf(file.bytes)), nowrap(minute(file.landed)), stateOf(file)];
    return [file.name, ...about, button("Remove", work, `Remove ${file.name}`)];
  });
  const title = role === "mast" ? "Mast files" : "Attachments";
  const header = ["File", "Size", "Arrived, UTC", "State", "Action"];
  return rows.length > 0 && [h("h2", {}, `${title} (${rows.length})`), table(title, header, rows)];
}

/**
 * @param {HTMLElement} body
 * @param {Site} site
 */
export async function filesView(body, site) {
  const lists = h("div");

  async function show() {
    fill(lists, await listOf(site, "mast", show), await listOf(site, "attachment", show));
  }

  async function erase() {
    if (!confirm("Delete this site, its files and its results permanently?")) return;
    await call("DELETE", `/sites/${site.id}`);
    location.hash = "#/";
  }

  body.append(
    siteForm(site, "Save, and read the files"),
    lists,
    quiet(`This site’s id is ${site.id}. A logger, or you, can add files at ${site.mast_prefix}`),
    h("p", {}, button("Delete this site", erase)),
  );
  await show();
}

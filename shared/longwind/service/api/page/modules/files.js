// Making a site, and looking after its files.
import { call, changeSite, everything, markChanged, upload } from "./api.js";
import { $, action, button, field, fixed, h, minute, nowrap, numberIn, positionFields, quiet, table } from "./dom.js";

// A file that is dropped anywhere counts, since the browser would otherwise leave the page for it.
window.ondragover = (event) => {
  event.preventDefault();
  $("#drop")?.classList.add("over");
};
window.ondragleave = () => $("#drop")?.classList.remove("over");
window.ondrop = (event) => {
  event.preventDefault();
  window.ondragleave();
  if ($("#drop")) $("#drop input").files = event.dataTransfer.files;
};

function siteForm(site, words) {
  const onsubmit = action(async () => {
    const { name, lat, lon, files: input, automatic } = form.elements;
    const files = [...input.files];
    if (!site && !files.length) throw new Error("Choose the mast’s files first.");
    const fields = { name: name.value.trim() || files[0]?.name || null, lat: numberIn(lat), lon: numberIn(lon) };
    fields.automatic = automatic.checked;
    site = await (site ? changeSite(site, fields) : call("POST", "/sites", fields));
    markChanged(site);
    for (const file of files) await upload(site, file);
    location.hash = `#/site/${site.id}/record`;
  });
  const automatic = h("input", { name: "automatic", type: "checkbox", checked: site?.automatic });
  const form = h(
    "form",
    { onsubmit },
    h("label", { id: "drop" }, "Drop the mast’s files here, or choose them", h("input", { name: "files", type: "file", multiple: true })),
    h("div", { className: "fields" }, field("Name", h("input", { name: "name", maxLength: 200, value: site?.name ?? "" })), positionFields(site)),
    quiet("Leave the position empty if the files state it."),
    h("p", {}, h("label", {}, automatic, "Correct it again whenever new files arrive")),
    h("button", {}, words),
  );
  return form;
}

export const newSiteView = (body) => body.append(siteForm(undefined, "Read the files"));

export async function filesView(body, site) {
  const lists = h("div");
  async function list(role, title) {
    const files = await everything(`/sites/${site.id}/files`, { role });
    const remove = (file) => async () => {
      if (!confirm(`Take ${file.name} out of this site?`)) return;
      await call("DELETE", `/sites/${site.id}/files?${new URLSearchParams({ name: file.name, role })}`);
      markChanged(site);
      await show();
    };
    const state = (file) => (file.reason ? `rejected: ${file.reason}` : role === "mast" ? file.state : "attachment");
    const row = (file) =>
      [file.name, nowrap(file.bytes < 1e6 ? `${Math.ceil(file.bytes / 1e3)} kB` : `${fixed(file.bytes / 1e6, 1)} MB`), nowrap(minute(file.landed)), state(file), button("Remove", remove(file), `Remove ${file.name}`)];
    files.sort((a, b) => Boolean(b.reason) - Boolean(a.reason));
    const rows = table(title, ["File", "Size", "Landed, UTC", "State", "Action"], files.map(row));
    return files.length ? [h("h2", {}, `${title} (${files.length})`), rows] : [];
  }
  async function show() {
    const both = await Promise.all([list("mast", "Mast files"), list("attachment", "Attachments")]);
    lists.replaceChildren(...both.flat());
  }
  const erase = async () => {
    if (!confirm("Delete this site, its files and its results for good?")) return;
    await call("DELETE", `/sites/${site.id}`);
    location.hash = "#/";
  };
  const logger = quiet(`This site’s id is ${site.id}. A logger, or you, can add files at ${site.mast_prefix}`);
  body.append(siteForm(site, "Save, and read the files"), lists, logger, h("p", {}, button("Delete this site", erase)));
  await show();
}

// The periods that the analyst leaves out. They are kept as an attachment in the form that
// --exclude reads, under a new name each time, so that each run cites the list that it had.
import { download, editSite, everything, upload } from "./api.js";
import { action, button, field, h, minute, nowrap, quiet, table } from "./dom.js";

const COLUMNS = ["sensor", "start", "stop", "reason"];
export const isOwnList = (name) => /^exclusions-[0-9a-f]{8}\.csv$/.test(name);

// An apostrophe keeps a spreadsheet from taking the text for a formula.
const cell = (text) => `"${text.replace(/^[=+\-@']/, "'$&").replaceAll('"', '""')}"`;
const asCsv = (rows) => [COLUMNS, ...rows.map((row) => COLUMNS.map((key) => cell(row[key])))].map((row) => `${row}\n`).join("");

function fromCsv(text) {
  const cells = (line) => [...line.matchAll(/"((?:[^"]|"")*)"/g)].map((found) => found[1].replaceAll('""', '"').replace(/^'/, ""));
  return text.trim().split("\n").slice(1).map((line) => Object.fromEntries(cells(line).map((text, index) => [COLUMNS[index], text])));
}

async function load(site) {
  const name = site.options.exclude?.find(isOwnList);
  const file = name && (await everything(`/sites/${site.id}/files`, { role: "attachment" })).find((each) => each.name === name);
  return file ? fromCsv(await (await download(file)).text()) : [];
}

const isSame = (a, b) => COLUMNS.every((key) => a[key] === b[key]);

// Gives the list afterwards. The change is made to the newest list, which may be someone else's.
async function store(site, { added, removed }) {
  let rows;
  await editSite(site, async (now) => {
    const others = (await load(now)).filter((row) => !isSame(row, added ?? removed));
    rows = added ? [...others, added] : others;
    const exclude = (now.options.exclude ?? []).filter((name) => !isOwnList(name));
    if (rows.length) {
      const digest = new Uint32Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(asCsv(rows))));
      const file = new File([asCsv(rows)], `exclusions-${digest[0].toString(16).padStart(8, "0")}.csv`);
      await upload(site, file, "attachment");
      exclude.push(file.name);
    }
    return { options: { ...now.options, exclude: exclude.length ? exclude : undefined } };
  });
  return rows;
}

// `onShade` gets the periods to shade, and `onChange` is called once a new list is stored.
export async function exclusionPanel(site, sensors, onShade, onChange) {
  const [earlier, list] = [[], h("div")];
  let rows = await load(site);
  const [start, stop] = [0, 1].map(() => h("input", { type: "datetime-local", required: true }));
  const sensor = h("select", {}, ["All", ...sensors].map((name) => h("option", { value: name }, name)));
  const reason = h("input", { maxLength: 200, required: true });

  async function change(edit, isUndo = false) {
    rows = await store(site, edit);
    if (isUndo) earlier.pop();
    else earlier.push({ added: edit.removed, removed: edit.added });
    show();
    await onChange();
  }
  const undo = button("Undo", () => change(earlier.at(-1), true));
  const save = button("Export the list", () => {
    const href = URL.createObjectURL(new Blob([asCsv(rows)], { type: "text/csv" }));
    h("a", { href, download: "exclusions.csv" }).click();
  });
  function show() {
    const remove = (row) => button("Remove", () => change({ removed: row }), `Remove the period from ${minute(row.start)}`);
    const cells = (row) => [row.sensor, nowrap(minute(row.start)), nowrap(minute(row.stop)), row.reason, remove(row)];
    list.replaceChildren(rows.length ? table("Excluded periods", ["Sensor", "From, UTC", "Until", "Reason", "Action"], rows.map(cells)) : "");
    [undo.disabled, save.disabled] = [!earlier.length, !rows.length];
    onShade(rows);
  }
  const onsubmit = action(async () => {
    if (stop.value <= start.value) throw new Error("The period must end after it starts.");
    const row = { sensor: sensor.value, start: `${start.value}:00Z`, stop: `${stop.value}:00Z`, reason: reason.value };
    form.reset();
    await change({ added: row });
  });
  const fields = [field("From, UTC", start), field("Until, UTC", stop), field("Sensor", sensor), field("Reason", reason)];
  const form = h("form", { onsubmit }, h("div", { className: "fields" }, fields), h("div", { className: "row" }, h("button", {}, "Exclude"), undo, save));
  function mark(from, to) {
    [start.value, stop.value] = [from, to].map((stamp) => stamp.slice(0, 16));
    onShade([...rows, { start: from, stop: to }]);
    reason.focus();
  }
  const help = quiet("Choose “Drag to exclude” and drag over the chart, or type the times.");
  return { node: h("section", {}, h("h2", {}, "Exclusions"), help, form, list), mark, show };
}

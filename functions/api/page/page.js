// Users' text reaches the page only through append() and textContent, so it stays text.

const $ = (selector) => document.querySelector(selector);
const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
const READING = ["speed", "direction", "unit", "height", "timezone", "day_first"];

let site = null;
// Counts the changes of view, so that an answer for one site is never shown under another.
let view = 0;
class Outdated extends Error {}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function say(text, busy = false) {
  $("#status").textContent = text;
  $("#progress").hidden = !busy;
}

async function call(method, path, body) {
  const asked = view;
  const headers = { Authorization: `Bearer ${sessionStorage.token}`, "Content-Type": "application/json" };
  if (method === "POST") headers["Idempotency-Key"] = crypto.randomUUID();
  let answer;
  for (let tries = 1; ; tries++) {
    answer = await fetch(`v1${path}`, { method, headers, body: body && JSON.stringify(body) });
    if (![429, 503].includes(answer.status) || tries === 5) break;
    await pause(Number(answer.headers.get("Retry-After")) || tries);
  }
  const text = await answer.text();
  if (asked !== view) throw new Outdated();
  if ([401, 403].includes(answer.status)) {
    signOut();
    throw new Error("The service refused that token. Check it, or ask for a new one.");
  }
  const content = answer.headers.get("Content-Type")?.includes("json") && text ? JSON.parse(text) : text;
  if (!answer.ok) throw new Error(content.detail ?? `The service answered ${answer.status}. Try again.`);
  return content;
}

async function everything(path) {
  const items = [];
  for (let query = ""; query !== null; ) {
    const page = await call("GET", path + query);
    items.push(...page.items);
    query = page.next && `?cursor=${encodeURIComponent(page.next)}`;
  }
  return items;
}

// An event's listener that shows what goes wrong, and ignores a second press while it works.
function action(work) {
  let busyIn = null;
  return async (event) => {
    event?.preventDefault();
    if (busyIn === view) return;
    busyIn = view;
    $("#problem").textContent = "";
    try {
      await work(event);
    } catch (error) {
      if (error instanceof Outdated) return;
      say("");
      const unreachable = error instanceof TypeError;
      $("#problem").textContent = unreachable ? "The service is out of reach. Try again." : error.message;
    } finally {
      busyIn = null;
    }
  };
}

async function finished(job, doing) {
  for (const start = Date.now(); !job.finished; job = await call("GET", `/jobs/${job.id}`)) {
    const running = job.stage === "fetching" ? "Fetching the reference data…" : doing;
    say(job.status === "queued" ? "Waiting for a worker…" : running, true);
    await pause(Math.min(0.4 + (Date.now() - start) / 20000, 5));
  }
  say("");
  return job;
}

async function showSites() {
  const label = (each) => each.name || `Site ${each.id.slice(0, 6)}`;
  const sites = (await everything("/sites")).sort((a, b) => label(a).localeCompare(label(b)));
  const link = (each) =>
    element("a", { href: `#${each.id}`, ariaCurrent: each.id === site?.id ? "page" : null }, label(each));
  $("#sites").replaceChildren(...sites.map((each) => element("li", {}, link(each))));
  $("#title").textContent = site ? label(site) : "New site";
}

async function showReport(id) {
  const job = await call("GET", `/jobs/${id}`);
  const hasReport = job.files.some((file) => file.name === "report.html");
  $("iframe").hidden = !hasReport;
  if (hasReport) {
    // Without its own base, a link within the report would lead to this page.
    const report = await call("GET", `/jobs/${id}/report`);
    $("iframe").srcdoc = report.replaceAll('href="#', 'href="about:srcdoc#');
  }
  const download = (file) =>
    action(async () => {
      const { files } = await call("GET", `/jobs/${id}`); // a link lasts 15 minutes
      location.assign(files.find((each) => each.name === file.name).url);
    });
  $("#exports").replaceChildren(
    ...job.files.map((file) => element("a", { href: file.url, onclick: download(file) }, file.name)),
  );
  $("#report").hidden = false;
  $("#report h2").focus();
}

function jobRow({ id, created, trigger, status, summary, error }) {
  const started = created.slice(0, 16).replace("T", " ") + " UTC";
  const answer = summary && `${summary.mean_speed.toFixed(2)} m/s ± ${summary.total_percent.toFixed(1)}%`;
  const opener = { className: "plain", ariaLabel: `Open the report of ${started}` };
  const cells = [
    started,
    trigger === "upload" ? "new files" : "request",
    summary?.measured_until.slice(0, 10) ?? "",
    answer ?? (error ? `Failed: ${error.detail}` : status),
    summary ? element("button", { ...opener, onclick: action(() => showReport(id)) }, "Open") : "",
  ];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

async function showHistory(cursor) {
  const page = await call("GET", `/sites/${site.id}/corrections${cursor ? `?cursor=${cursor}` : ""}`);
  $("#jobs")[cursor ? "append" : "replaceChildren"](...page.items.map(jobRow));
  $("#history").hidden = !$("#jobs").children.length;
  $("#older").hidden = !page.next;
  $("#older").onclick = action(() => showHistory(page.next));
  return page.items;
}

async function showFiles() {
  const files = await everything(`/sites/${site.id}/files`);
  const rejected = files.filter((file) => file.state === "rejected");
  $("#file-count").textContent =
    `${files.length} file(s), ${rejected.length} rejected. A logger can add more at ${site.mast_prefix}`;
  const remove = (file) =>
    action(async () => {
      await call("DELETE", `/sites/${site.id}/files?name=${encodeURIComponent(file.name)}`);
      await showFiles();
    });
  const button = (file) =>
    element("button", { className: "plain", onclick: remove(file) }, `Remove ${file.name}`);
  $("#rejected").replaceChildren(...rejected.map((file) => element("li", {}, file.reason, " ", button(file))));
  $("#held").hidden = false;
}

async function follow(job) {
  job = await finished(job, "Correcting…");
  await Promise.all([showHistory(), showFiles()]);
  if (job.error) throw new Error(job.error.detail);
  $("#confirm").hidden = true;
  say(`Done: the long-term mean speed is ${job.summary.mean_speed.toFixed(2)} m/s.`);
  await showReport(job.id);
}

function chosenOptions() {
  const options = { ...site.options };
  for (const name of READING) {
    const text = $("#confirm").elements[name].value.trim();
    if (!text) delete options[name];
    else options[name] = name === "height" ? Number(text) : name === "day_first" ? text === "true" : text;
  }
  return options;
}

function showUnderstood(read) {
  const height = read.sensor_height_m ? ` at ${read.sensor_height_m} m` : "";
  const helpers = read.speed_helpers.length ? `, helped by ${read.speed_helpers.join(", ")}` : "";
  const span = `${read.start.slice(0, 10)} to ${read.end.slice(0, 10)}`;
  const facts = {
    Speed: `${read.speed_column}${height}, in ${read.unit}${helpers}`,
    Direction: read.direction_column ?? "none",
    Time: `${read.time_columns.join(" + ")}, in ${read.timezone}`,
    Record: `${read.records.toLocaleString("en")} valid of ${read.step}, ${span}`,
    "Mean speed": `${read.plain_mean_speed.toFixed(2)} m/s`,
  };
  for (const [name, text] of Object.entries(facts)) {
    $("#understood").append(element("dt", {}, name), element("dd", {}, text));
  }
  $("#doubts").append(...read.warnings.map((text) => element("li", {}, text)));
  $("#columns").replaceChildren(...read.channels.map((each) => element("option", { value: each.name })));
}

async function inspect() {
  const options = { ...Object.fromEntries(READING.map((name) => [name, null])), ...chosenOptions() };
  const asked = await call("POST", `/sites/${site.id}/inspections`, { options });
  const job = await finished(asked, "Reading the files…");
  $("#understood").replaceChildren();
  $("#doubts").replaceChildren();
  if (!job.error) showUnderstood(await call("GET", `/jobs/${job.id}/result`));
  await showFiles();
  $("#confirm").hidden = false;
  $("#confirm h2").focus();
  if (job.error) throw new Error(job.error.detail);
}

async function upload(file) {
  const form = await call("POST", `/sites/${site.id}/uploads`, { name: file.name, bytes: file.size });
  const body = new FormData();
  for (const [name, value] of Object.entries(form.fields)) body.append(name, value);
  body.append("file", file, "file");
  const answer = await fetch(form.url, { method: "POST", body });
  if (!answer.ok) throw new Error(`The upload of ${file.name} failed. Try again.`);
}

$("#upload").onsubmit = action(async () => {
  const { name, lat, lon, files: input } = $("#upload").elements;
  const files = [...input.files];
  if (!site && !files.length) throw new Error("Choose the mast’s files first.");
  const place = { name: name.value.trim() || files[0]?.name || null, lat: Number(lat.value), lon: Number(lon.value) };
  site = await (site ? call("PATCH", `/sites/${site.id}`, place) : call("POST", "/sites", { ...place, automatic: false }));
  history.replaceState(null, "", `#${site.id}`);
  await showSites();
  const mine = view;
  for (const [index, file] of files.entries()) {
    say(`Uploading ${file.name} (${index + 1} of ${files.length})…`, true);
    await upload(file);
    if (mine !== view) return;
  }
  input.value = "";
  await inspect();
});

$("#confirm").onsubmit = action(async (event) => {
  if (event.submitter?.value === "read") return inspect();
  site = await call("PATCH", `/sites/${site.id}`, { options: chosenOptions(), automatic: true });
  await follow(await call("POST", `/sites/${site.id}/corrections`, {}));
});

$("#delete").onclick = action(async () => {
  if (!confirm("Delete this site, its files and its results for good?")) return;
  await call("DELETE", `/sites/${site.id}`);
  location.hash = "";
});

async function showView() {
  view++;
  site = null;
  say("");
  const isSignedIn = Boolean(sessionStorage.token);
  $("#sign-in").hidden = isSignedIn;
  $("#app").hidden = $("#sign-out").hidden = !isSignedIn;
  for (const part of ["#confirm", "#history", "#report", "#held"]) $(part).hidden = true;
  for (const form of document.forms) form.reset();
  $("iframe").removeAttribute("srcdoc");
  if (!isSignedIn) return $("#sign-in input").focus();
  $("#title").focus();
  const id = location.hash.slice(1);
  if (id) site = await call("GET", `/sites/${encodeURIComponent(id)}`);
  for (const name of ["name", "lat", "lon"]) if (site) $("#upload").elements[name].value = site[name] ?? "";
  for (const name of READING) $("#confirm").elements[name].value = site?.options[name] ?? "";
  await showSites();
  if (!site) {
    const held = (await everything("/datasets")).filter((each) => each.grid);
    $("#datasets").textContent = held.map((each) => `${each.dataset} has ${each.grid}.`).join(" ");
    return;
  }
  const [[newest]] = await Promise.all([showHistory(), showFiles()]);
  if (newest && !newest.finished) await follow(newest);
}

function signOut() {
  delete sessionStorage.token;
  $("#sites").replaceChildren();
  showView();
}

const changeView = () => action(showView)();
$("#sign-in").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.token = event.target.elements.token.value.replace(/[^!-~]/g, "");
  changeView();
};
$("#sign-out").onclick = signOut;
$("#new-site").onclick = () => (location.hash ? (location.hash = "") : changeView());
window.onhashchange = changeView;

// A file that is dropped anywhere counts, since the browser would otherwise leave the page for it.
window.ondragover = (event) => {
  event.preventDefault();
  $("#drop").classList.add("over");
};
window.ondragleave = () => $("#drop").classList.remove("over");
window.ondrop = (event) => {
  event.preventDefault();
  $("#drop").classList.remove("over");
  $("#upload").elements.files.files = event.dataTransfer.files;
};

changeView();

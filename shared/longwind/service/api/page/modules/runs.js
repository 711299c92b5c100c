// A site's corrections, and their reports.
import { call, download, ended, fileOf } from "./api.js";
import { compare } from "./compare.js";
import { action, answer, button, h, minute, nowrap, quiet, say, table } from "./dom.js";

const numberOf = (job) => Number(job.id.split("-")[1]);
const BY = { request: "request", upload: "new files", reference: "a newer reference" };

async function showReport(parent, id) {
  const job = await call("GET", `/jobs/${id}`);
  const link = (file) => {
    const fetchAnew = action(async () => location.assign(fileOf(await call("GET", `/jobs/${id}`), file.name).url));
    // A link lasts 15 minutes.
    return h("a", { href: file.url, onclick: (event) => (event.preventDefault(), fetchAnew()) }, file.name);
  };
  const heading = h("h2", { tabIndex: -1 }, `The report of run ${numberOf(job)}`);
  parent.replaceChildren(heading, h("p", { className: "row" }, job.files.map(link)));
  if (fileOf(job, "report.html")) {
    // Without its own base, a link within the report would lead to this page.
    const report = await (await download(fileOf(job, "report.html"))).text();
    const frame = h("iframe", { title: "The report" });
    frame.setAttribute("sandbox", "");
    frame.srcdoc = report.replaceAll('href="#', 'href="about:srcdoc#');
    parent.append(frame);
  }
  heading.focus();
}

export async function runsView(body, site, awaited) {
  const [list, shown, chosen] = [h("div"), h("section", { id: "shown" }), new Set()];
  let [jobs, next] = [[], null];
  const comparing = button("Compare the ticked runs", async () => {
    if (chosen.size < 2) throw new Error("Tick two or more runs first.");
    const ids = [...chosen].sort();
    await compare(shown, await Promise.all(ids.map((id) => call("GET", `/jobs/${id}`))), numberOf);
  });
  const older = button("Older runs", () => load(next));

  function actions(job) {
    const does = (words, method, path, fields) =>
      button(words, async () => {
        if (method === "DELETE" && !confirm(`Delete run ${numberOf(job)} for good?`)) return;
        await call(method, `/jobs/${job.id}${path}`, fields);
        if (method === "DELETE") chosen.delete(job.id);
        await load();
      }, `${words} run ${numberOf(job)}`);
    if (!job.finished) return does("Cancel", "POST", "/cancellation");
    return nowrap([
      job.summary && button("Open", () => showReport(shown, job.id), `Open run ${numberOf(job)}`),
      job.summary && does(job.pinned ? "Unpin" : "Pin", "PATCH", "", { pinned: !job.pinned }),
      !job.pinned && does("Delete", "DELETE", ""),
    ]);
  }
  function row(job) {
    const onchange = () => chosen.delete(job.id) || chosen.add(job.id);
    const box = h("input", { type: "checkbox", checked: chosen.has(job.id), disabled: !job.summary, onchange, ariaLabel: `Tick run ${numberOf(job)}` });
    const { summary } = job;
    const outcome = summary ? answer(summary) : job.status === "failed" ? `Failed: ${job.error.detail}` : job.status;
    const how = summary && `${summary.method}, ${summary.period}`;
    return [h("label", { className: "nowrap", style: "display:inline" }, box, numberOf(job)), [nowrap(minute(job.created)), ` by ${BY[job.trigger]}`], outcome, how, summary && nowrap(summary.measured_until.slice(0, 10)), actions(job)];
  }
  async function load(cursor) {
    const page = await call("GET", `/sites/${site.id}/corrections${cursor ? `?cursor=${cursor}` : ""}`);
    [jobs, next] = [[...(cursor ? jobs : []), ...page.items], page.next];
    const none = quiet("There are none yet. ", h("a", { href: `#/site/${site.id}/setup` }, "Set one up"), ".");
    list.replaceChildren(jobs.length ? table("Runs", ["Run", "Started, UTC", "Long-term wind", "Method, period", "Data until", "Actions"], jobs.map(row)) : none);
    [older.hidden, comparing.hidden] = [!next, jobs.length < 2];
  }

  body.append(list, h("div", { className: "row" }, comparing, older), shown);
  await load();
  let job = jobs.find((each) => each.id === awaited) ?? jobs.find((each) => each.status === "running");
  if (!job) return;
  job = await ended(job, "Correcting…");
  await load();
  if (job.error) throw new Error(job.error.detail);
  say(`Done: the long-term mean speed is ${job.summary.mean_speed.toFixed(2)} m/s.`);
  await showReport(shown, job.id);
}

// The service's routes, its jobs, and the bucket.
import { Outdated, say, view } from "./dom.js";

const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
const TRIES = 9;

export class Refused extends Error {}

const isOurs = (answer) => answer.headers.get("Content-Type")?.includes("problem+json");
// A function that is throttled or waking is a 500 from the gateway.
const mayPass = (answer) => [429, 502, 503, 504].includes(answer.status) || (answer.status === 500 && !isOurs(answer));

async function patiently(url, how) {
  for (let tries = 1; ; tries++) {
    const answer = await fetch(url, how).catch(() => null);
    if (!answer && tries >= 3) throw new Error("The service is out of reach. Try again.");
    if (answer && (!mayPass(answer) || tries === TRIES)) return answer;
    await pause(Number(answer?.headers.get("Retry-After")) || Math.min(0.25 * 2 ** tries, 20));
  }
}

export async function call(method, path, body) {
  const [asked, headers] = [view, { Authorization: `Bearer ${sessionStorage.token}` }];
  if (body) headers["Content-Type"] = "application/json";
  if (method === "POST") headers["Idempotency-Key"] = crypto.randomUUID();
  const answer = await patiently(`v1${path}`, { method, headers, body: body && JSON.stringify(body) });
  const content = await answer.json().catch(() => null);
  if (asked !== view) throw new Outdated();
  if ([401, 403].includes(answer.status) && !isOurs(answer)) {
    throw new Refused("The service refused that token. Check it, or ask for a new one.");
  }
  if (!answer.ok) throw new Error(content?.detail ?? `The service answered ${answer.status}. Try again.`);
  return content;
}

export async function everything(path, query = {}) {
  const items = [];
  for (let more = {}; more; ) {
    const page = await call("GET", `${path}?${new URLSearchParams({ limit: 100, ...query, ...more })}`);
    items.push(...page.items);
    more = page.next && { cursor: page.next };
  }
  return items;
}

// Straight from the bucket, whatever its size, and with no header that would need a preflight.
export async function download(file) {
  const [asked, answer] = [view, await patiently(file.url, {})];
  if (!answer.ok) throw new Error(`Cannot fetch ${file.name}. Load the page again.`);
  const content = await answer.blob();
  if (asked !== view) throw new Outdated();
  return content;
}

export const fileOf = (job, name) => job.files.find((each) => each.name === name);
export const resultOf = async (job) => JSON.parse(await (await download(fileOf(job, "result.json"))).text());

export async function ended(job, doing) {
  for (const start = Date.now(); !job.finished; job = await call("GET", `/jobs/${job.id}`)) {
    const running = job.stage === "fetching" ? "Fetching the reference data…" : doing;
    say(job.status === "queued" ? "Waiting for a worker…" : running, true);
    await pause(Math.min(0.3 + (Date.now() - start) / 20000, 5));
  }
  say("");
  return job;
}

export async function succeeded(path, body, doing) {
  const job = await ended(await call("POST", path, body), doing);
  if (job.error) throw new Error(job.error.detail);
  return job;
}

const sorted = (options) => JSON.stringify(Object.entries(options).filter(([, value]) => value !== null).sort());

// The newest job of a kind if it has seen the site as it is now, or else a new one.
export async function current(site, kind, route, body, doing) {
  const [{ items: [job] }, ...files] = await Promise.all([
    call("GET", `/sites/${site.id}/jobs?kind=${kind}&limit=1`),
    everything(`/sites/${site.id}/files`),
    everything(`/sites/${site.id}/files`, { role: "attachment" }),
  ]);
  const [mine, theirs] = [site.options, job?.options ?? {}].map(({ name, lat, lon, ...rest }) => sorted(rest));
  const isFresh =
    job?.expendable && !job.error && mine === theirs && !sessionStorage[`changed ${site.id} ${kind}`] &&
    files.flat().every((file) => Date.parse(file.landed) <= Date.parse(job.created));
  if (isFresh) return ended(job, doing);
  const asked = await call("POST", `/sites/${site.id}/${route}`, body);
  delete sessionStorage[`changed ${site.id} ${kind}`];
  return ended(asked, doing);
}

// For what `current` cannot see: a file that has gone, or a new position.
export function markChanged(site) {
  for (const kind of ["inspection", "progress"]) sessionStorage[`changed ${site.id} ${kind}`] = "yes";
}

export const changeSite = async (site, fields) => Object.assign(site, await call("PATCH", `/sites/${site.id}`, fields));

function post(url, body, name) {
  return new Promise((done) => {
    const request = new XMLHttpRequest(); // since fetch tells of no progress
    request.upload.onprogress = (event) => say(`Uploading ${name}…`, event.loaded / event.total);
    request.onloadend = () => done(request.status);
    request.open("POST", url);
    request.send(body);
  });
}

export async function upload(site, file, role = "mast") {
  const form = await call("POST", `/sites/${site.id}/uploads`, { name: file.name, bytes: file.size, role });
  const body = new FormData();
  for (const [name, value] of Object.entries(form.fields)) body.append(name, value);
  body.append("file", file, "file");
  for (let tries = 1; ; tries++) {
    const status = await post(form.url, body, file.name);
    if (status >= 200 && status < 300) return say("");
    if (tries === 3 || (status >= 300 && status < 500)) throw new Error(`The upload of ${file.name} failed. Try again.`);
    await pause(tries);
  }
}

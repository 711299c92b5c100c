// The service's routes, its jobs, and its files.
import { minute, Outdated, say, view } from "./dom.js";

const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
const TRIES = 9;

export class Refused extends Error {}
export class NotAllowed extends Error {}
class Changed extends Error {}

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

export async function call(method, path, body, etag) {
  const [asked, headers] = [view, { Authorization: `Bearer ${sessionStorage.token}` }];
  if (body) headers["Content-Type"] = "application/json";
  if (etag) headers["If-Match"] = `"${etag}"`;
  if (method === "POST") headers["Idempotency-Key"] = crypto.randomUUID();
  const answer = await patiently(`v1${path}`, { method, headers, body: body && JSON.stringify(body) });
  const content = await answer.json().catch(() => null);
  if (asked !== view) throw new Outdated();
  if ([401, 403].includes(answer.status) && !isOurs(answer)) {
    throw new Refused("The service refused that token. Check it, or ask for a new one.");
  }
  if (answer.status === 403) throw new NotAllowed(content?.detail);
  if (answer.status === 412) throw new Changed(content?.detail);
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

// Straight from storage, whatever its size, and with no header that would need a preflight.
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
  const changes = [...files.flat().map((file) => file.landed), site.file_removed ?? site.created];
  const isFresh =
    job?.expendable && !job.error && mine === theirs && !sessionStorage[`changed ${site.id} ${kind}`] &&
    changes.every((moment) => Date.parse(moment) <= Date.parse(job.created));
  if (isFresh) return ended(job, doing);
  let asked;
  try {
    asked = await call("POST", `/sites/${site.id}/${route}`, body);
  } catch (error) {
    if (!(error instanceof NotAllowed)) throw error;
    return lastComputed(site, kind);
  }
  delete sessionStorage[`changed ${site.id} ${kind}`];
  return ended(asked, doing);
}

async function lastComputed(site, kind) {
  const { items } = await call("GET", `/sites/${site.id}/jobs?kind=${kind}&status=succeeded&limit=1`);
  if (!items.length) throw new Error("This token can only read, and nobody has opened this view yet.");
  say(`This token can only read, so this is as it was computed on ${minute(items[0].finished)} UTC. The site has changed since.`);
  return items[0];
}

// For what `current` cannot see: a file that has gone, or a new position.
export function markChanged(site) {
  for (const kind of ["inspection", "progress"]) sessionStorage[`changed ${site.id} ${kind}`] = "yes";
}

// `edit` gives the fields to change, from the site as it stands. If someone else changes the site
// meanwhile, it is asked again.
export async function editSite(site, edit) {
  for (let now = site, tries = 1; ; tries++) {
    try {
      return Object.assign(site, await call("PATCH", `/sites/${site.id}`, await edit(now), now.etag));
    } catch (error) {
      if (!(error instanceof Changed) || tries === TRIES) throw error;
    }
    now = await call("GET", `/sites/${site.id}`);
  }
}

const isSame = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);

// Their values, with those that I changed from what I saw. Where both changed one, neither wins.
function merged(seen, mine, theirs) {
  const both = { ...theirs };
  for (const name of Object.keys(mine)) {
    if (isSame(mine[name], seen[name])) continue;
    if (!isSame(theirs[name], seen[name]) && !isSame(theirs[name], mine[name])) {
      throw new Error(`Someone else has just changed “${name.replaceAll("_", " ")}”. Load the page again to see how.`);
    }
    both[name] = mine[name];
  }
  return both;
}

// `seen` is the site as the form showed it.
export function changeSite(site, fields, seen = { ...site }) {
  return editSite(site, (now) => {
    const { options, ...plain } = fields;
    const { name, lat, lon, automatic } = merged(seen, plain, now);
    return { name, lat, lon, automatic, options: merged(seen.options, options ?? {}, now.options) };
  });
}

function post(url, body, name) {
  return new Promise((done) => {
    const request = new XMLHttpRequest(); // since fetch tells of no progress
    request.upload.onprogress = (event) => say(`Uploading ${name}…`, event.loaded / event.total);
    request.onloadend = () => done(request);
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
    const { status, responseText } = await post(form.url, body, file.name);
    if (status === 507) throw new Error(JSON.parse(responseText).message);
    if (status >= 200 && status < 300) return say("");
    if (tries === 3 || (status >= 300 && status < 500)) throw new Error(`The upload of ${file.name} failed. Try again.`);
    await pause(tries);
  }
}

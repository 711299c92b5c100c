// Calls to the service, and files to and from its storage.
import { inWords } from "./options.js";
import { Outdated, say, view } from "./dom.js";

export const TRIES = 9;

/** @param {number} seconds */
export const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));

export class Refused extends Error {}
export class NotAllowed extends Error {}
export class Changed extends Error {}

/** @param {Response} answer */
const isOurs = (answer) => answer.headers.get("Content-Type")?.includes("problem+json");

/**
 * A function that is throttled or waking is a 500 from the gateway.
 * @param {Response} answer
 */
function mayPass(answer) {
  return [429, 502, 503, 504].includes(answer.status) || (answer.status === 500 && !isOurs(answer));
}

/**
 * Waits for a service that is restarting, for as long as the view stays open.
 * @param {string} url
 * @param {RequestInit} how
 */
async function reach(url, how) {
  const asked = view;
  const isTheService = new URL(url, location.href).origin === location.origin;
  for (let failures = 0; ; failures++) {
    try {
      const answer = await fetch(url, how);
      const body = await answer.blob();
      if (failures > 1) say("");
      return { answer, body };
    } catch (cause) {
      if (asked !== view) throw new Outdated();
      if (failures > 1 && !isTheService) throw new Error("Storage is out of reach.", { cause });
      if (failures > 0) say("The service is out of reach. Waiting for it…", true);
      await pause(Math.min(0.5 * (failures + 1), 2));
    }
  }
}

/**
 * @param {string} url
 * @param {RequestInit} how
 */
async function patiently(url, how) {
  for (let tries = 1; ; tries++) {
    const reply = await reach(url, how);
    if (!mayPass(reply.answer) || tries === TRIES) return reply;
    const asked = Number(reply.answer.headers.get("Retry-After"));
    await pause(asked || Math.min(0.25 * 2 ** tries, 20));
  }
}

/**
 * @param {Response} answer
 * @param {string | undefined} detail
 */
function errorOf(answer, detail) {
  if ([401, 403].includes(answer.status) && !isOurs(answer)) {
    return new Refused("The service refused that token. Check it, or ask for a new one.");
  }
  if (answer.status === 403) return new NotAllowed(detail);
  if (answer.status === 412) return new Changed(detail);
  return new Error(detail ?? `The service answered ${answer.status}. Try again.`);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [fields]
 * @param {string} [etag]
 * @returns {Promise<any>}
 */
export async function call(method, path, fields, etag) {
  const asked = view;
  const headers = new Headers({ Authorization: `Bearer ${sessionStorage.token}` });
  if (fields) headers.set("Content-Type", "application/json");
  if (etag) headers.set("If-Match", `"${etag}"`);
  if (method === "POST") headers.set("Idempotency-Key", crypto.randomUUID());
  const how = { method, headers, body: fields && JSON.stringify(fields) };
  const { answer, body } = await patiently(`v1${path}`, how);
  const content = await new Response(body).json().catch(() => null);
  if (asked !== view) throw new Outdated();
  if (!answer.ok) throw errorOf(answer, inWords(content?.detail, content?.parts));
  return content;
}

/**
 * Every page of a list.
 * @param {string} path
 * @param {Record<string, string>} query
 * @returns {Promise<any[]>}
 */
export async function everything(path, query = {}) {
  const items = [];
  const asked = new URLSearchParams({ limit: "100", ...query });
  for (;;) {
    const page = await call("GET", `${path}?${asked}`);
    items.push(...page.items);
    if (!page.next) return items;
    asked.set("cursor", page.next);
  }
}

/**
 * @param {Site} site
 * @param {"mast" | "attachment"} role
 * @returns {Promise<SiteFile[]>}
 */
export const filesOf = (site, role) => everything(`/sites/${site.id}/files`, { role });

/**
 * Straight from storage, whatever its size, and with no header that would need a preflight.
 * @param {{name: string, url: string}} file
 */
export async function download(file) {
  const asked = view;
  const { answer, body } = await patiently(file.url, {});
  if (asked !== view) throw new Outdated();
  if (!answer.ok) throw new Error(`Cannot fetch ${file.name}. Load the page again.`);
  return body;
}

/**
 * By XMLHttpRequest, since fetch tells of no progress.
 * @param {string} url
 * @param {FormData} body
 * @param {string} name
 * @returns {Promise<XMLHttpRequest>}
 */
function post(url, body, name) {
  return new Promise((done) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = (event) => say(`Uploading ${name}…`, event.loaded / event.total);
    request.onloadend = () => done(request);
    request.open("POST", url);
    request.send(body);
  });
}

/**
 * @param {Site} site
 * @param {File} file
 * @param {"mast" | "attachment"} role
 * @param {string} name
 */
export async function upload(site, file, role, name = file.name) {
  const form = await call("POST", `/sites/${site.id}/uploads`, { name, bytes: file.size, role });
  const body = new FormData();
  for (const [key, value] of Object.entries(form.fields)) body.append(key, value);
  body.append("file", file, "file");
  for (let tries = 1; ; tries++) {
    const { status, responseText } = await post(form.url, body, file.name);
    if (status === 507) throw new Error(JSON.parse(responseText).message);
    if (status >= 200 && status < 300) return say("");
    if (tries === 3 || (status >= 300 && status < 500)) {
      throw new Error(`The upload of ${file.name} failed. Try again.`);
    }
    await pause(tries);
  }
}

// Requests to the service, and file transfers to and from its storage.
import { formatMessage } from "./options.js";
import { Outdated, showStatus, view } from "./dom.js";

export const TRIES = 9;

/** @param {number} seconds */
export const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));

export class TokenRefused extends Error {}
export class NotAllowed extends Error {}
export class Changed extends Error {}

/** @param {Response} response */
const isProblemDocument = (response) =>
  response.headers.get("Content-Type")?.includes("problem+json");

/**
 * Return whether a failure is temporary. The gateway gives a 500 for a throttled or starting
 * function.
 * @param {Response} response
 */
function isTransient(response) {
  return (
    [429, 502, 503, 504].includes(response.status) ||
    (response.status === 500 && !isProblemDocument(response))
  );
}

/**
 * Fetch a URL. If the service is restarting, wait for it for as long as the view stays open.
 * @param {string} url
 * @param {RequestInit} init
 */
async function fetchOrWait(url, init) {
  const requested = view;
  const isTheService = new URL(url, location.href).origin === location.origin;
  for (let failures = 0; ; failures++) {
    try {
      const response = await fetch(url, init);
      const body = await response.blob();
      if (failures > 1) showStatus("");
      return { response, body };
    } catch (cause) {
      if (requested !== view) throw new Outdated();
      if (failures > 1 && !isTheService) throw new Error("Storage is unreachable.", { cause });
      if (failures > 0) showStatus("The service is unreachable. Waiting for it…", true);
      await pause(Math.min(0.5 * (failures + 1), 2));
    }
  }
}

/**
 * @param {string} url
 * @param {RequestInit} init
 */
async function fetchWithRetries(url, init) {
  for (let tries = 1; ; tries++) {
    const reply = await fetchOrWait(url, init);
    if (!isTransient(reply.response) || tries === TRIES) return reply;
    const requested = Number(reply.response.headers.get("Retry-After"));
    await pause(requested || Math.min(0.25 * 2 ** tries, 20));
  }
}

/**
 * @param {Response} response
 * @param {string | undefined} detail
 */
function errorOf(response, detail) {
  if ([401, 403].includes(response.status) && !isProblemDocument(response)) {
    return new TokenRefused("The service refused that token. Check it, or ask for a new one.");
  }
  if (response.status === 403) return new NotAllowed(detail);
  if (response.status === 412) return new Changed(detail);
  return new Error(detail ?? `The service answered ${response.status}. Try again.`);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} [fields]
 * @param {string} [etag]
 * @returns {Promise<any>}
 */
export async function call(method, path, fields, etag) {
  const requested = view;
  const headers = new Headers({ Authorization: `Bearer ${sessionStorage.token}` });
  if (fields) headers.set("Content-Type", "application/json");
  if (etag) headers.set("If-Match", `"${etag}"`);
  if (method === "POST") headers.set("Idempotency-Key", crypto.randomUUID());
  const init = { method, headers, body: fields && JSON.stringify(fields) };
  const { response, body } = await fetchWithRetries(`v1${path}`, init);
  const content = await new Response(body).json().catch(() => null);
  if (requested !== view) throw new Outdated();
  if (!response.ok) throw errorOf(response, formatMessage(content?.detail, content?.parts));
  return content;
}

/**
 * Fetch every page of a list.
 * @param {string} path
 * @param {Record<string, string>} query
 * @returns {Promise<any[]>}
 */
export async function listAll(path, query = {}) {
  const items = [];
  const requested = new URLSearchParams({ limit: "100", ...query });
  for (;;) {
    const page = await call("GET", `${path}?${requested}`);
    items.push(...page.items);
    if (!page.next) return items;
    requested.set("cursor", page.next);
  }
}

/**
 * @param {Site} site
 * @param {"mast" | "attachment"} role
 * @returns {Promise<SiteFile[]>}
 */
export const filesOf = (site, role) => listAll(`/sites/${site.id}/files`, { role });

/**
 * Download a file directly from storage, with no header that would need a CORS preflight.
 * @param {{name: string, url: string}} file
 */
export async function download(file) {
  const requested = view;
  const { response, body } = await fetchWithRetries(file.url, {});
  if (requested !== view) throw new Outdated();
  if (!response.ok) throw new Error(`Cannot fetch ${file.name}. Load the page again.`);
  return body;
}

/**
 * Post a form with XMLHttpRequest, because fetch does not report upload progress.
 * @param {string} url
 * @param {FormData} body
 * @param {string} name
 * @returns {Promise<XMLHttpRequest>}
 */
function post(url, body, name) {
  return new Promise((done) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = (event) =>
      showStatus(`Uploading ${name}…`, event.loaded / event.total);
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
    if (status >= 200 && status < 300) return showStatus("");
    if (tries === 3 || (status >= 300 && status < 500)) {
      throw new Error(`The upload of ${file.name} failed. Try again.`);
    }
    await pause(tries);
  }
}

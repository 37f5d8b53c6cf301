// The service's public routes. Only XMLHttpRequest tells how far an upload is in every browser.

import { askForKey, currentKey } from "./key.js";

export const API = new URL("../v1/", import.meta.url);

/** An RFC 9457 problem from the service. Its status is 0 if the service didn't answer. */
export class Problem extends Error {
  constructor({ status, detail, errors }) {
    super(detail);
    this.status = status;
    this.faults = errors?.length ? errors : [{ message: detail }];
  }
}

/** Have the user asked for a key now, rather than after a long upload. */
export const checkAccess = () => call("GET", "jobs?limit=1");

export const readColumns = (file, options, watch) =>
  call("POST", "columns", { body: form(file, options), ...watch });

export const listSheets = async (file, watch) =>
  (await call("POST", "sheets", { body: form(file, {}), ...watch })).sheets;

/** Which of a draft's options apply, with their values and defaults. */
export const advise = async (draft) => (await call("POST", "options", { body: json(draft) })).options;

export const submitJob = (file, options, watch) =>
  call("POST", "jobs", { body: form(file, options), onUnwanted: (job) => cancelJob(job.id), ...watch });

export const getJob = (id, wait, signal) => call("GET", `${jobPath(id)}?wait=${wait}`, { signal });

export const cancelJob = (id) => call("POST", `${jobPath(id)}/cancel`);

export const deleteJob = (id) => call("DELETE", jobPath(id));

/** The report's HTML, parsed but not run. */
export const getReport = (id, signal) =>
  call("GET", `${jobPath(id)}/result?format=html`, { as: "document", signal });

/** A file to save. `details` are its format, its source and any caution. */
export const exportResult = (id, details) =>
  call("POST", `${jobPath(id)}/export`, { body: json(details), as: "blob" });

const json = (value) => new Blob([JSON.stringify(value)], { type: "application/json" });

const jobPath = (id) => `jobs/${encodeURIComponent(id)}`;

/** Options as pairs of a name and a text. A list repeats its name, since a column's name may hold a comma. */
export const fieldsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) =>
    [value].flat().some((item) => typeof item === "object")
      ? [[name, JSON.stringify(value)]]
      : [value].flat().map((item) => [name, String(item)]),
  );

/** `predict` is a file too. */
function form(file, { predict, ...options }) {
  const body = new FormData();
  for (const [name, value] of fieldsOf(options)) body.append(name, value);
  if (predict) body.append("predict", predict);
  body.append("file", file);
  return body;
}

async function call(method, path, details = {}) {
  for (;;) {
    const answer = await send(method, path, details);
    if (answer.status >= 200 && answer.status < 300) return answer.response;
    if (answer.status !== 401 || !(await askForKey({ wasRefused: Boolean(currentKey()) }))) {
      throw new Problem(await problemIn(answer));
    }
  }
}

function send(method, path, { body, as = "json", signal, onUpload, onUnwanted }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open(method, new URL(path, API));
    request.responseType = as;
    if (currentKey()) request.setRequestHeader("Authorization", `Bearer ${currentKey()}`);
    let isUploaded = false;
    request.upload.onprogress = (event) => onUpload?.(event.loaded / event.total);
    request.upload.onload = () => (isUploaded = true);
    const abandon = () => {
      reject(signal.reason); // First, or the aborted request would pass for an outage.
      // The service acts on a body that it has in full, so its answer is awaited and then undone.
      if (isUploaded && onUnwanted)
        request.onload = () => request.status < 300 && onUnwanted(request.response);
      else request.abort();
    };
    signal?.addEventListener("abort", abandon);
    request.onloadend = () => {
      signal?.removeEventListener("abort", abandon);
      resolve(request);
    };
    request.send(body);
  });
}

async function problemIn({ status, response }) {
  const isProblemFile = response instanceof Blob && response.type.includes("problem+json");
  const problem = isProblemFile ? JSON.parse(await response.text()) : response;
  if (problem?.detail) return problem;
  const detail = status
    ? `The service, or a proxy before it, answered with HTTP status ${status}.`
    : "The service didn't answer. Check your connection, and try again. If the file has changed, choose it again.";
  return { status, detail };
}

// Calls to the public API.

import { address, byId, setText } from "./dom.js";
import { askForKey, keyHeaders } from "./key.js";
import { bytes } from "./wording.js";

const UNREACHABLE = 0;
const MAY_PASS = [UNREACHABLE, 429, 502, 503, 504];
const PATIENCE_MS = 120_000;
// The faults behind these are for whoever runs the service, and a proxy gives none.
const BY_STATUS = {
  [UNREACHABLE]: "The service cannot be reached.",
  403: "This service has no key, so it works only on its own machine. Ask whoever runs it.",
  408: "The connection stalled. Try again.",
  413: "The files are larger than Lastlink, or a server in front of it, allows.",
  429: "Too many runs are waiting.",
  503: "The service is busy, or cannot take work just now.",
};

/** What the user should be told: a sentence, or faults like the API's `errors`. */
export class Refusal extends Error {
  constructor(told, status) {
    const faults = Array.isArray(told) ? told : [{ detail: told }];
    super(faults[0].detail);
    Object.assign(this, { faults, status });
  }
}

export const getJson = async (path, options) => JSON.parse(await getText(path, options));

export const getText = async (path, options) => (await call("GET", path, options)).text();

export async function post(path, body, options) {
  return JSON.parse(await (await call("POST", path, { ...options, body })).text());
}

/** Resolves to what the service says of a request: its size, its units and what it suggests. */
export const validate = (request, signal) => post("v1/validate", request, { signal });

/**
 * Resolves to the reply as a Blob. Asks for the key if that is wanting, and waits as told while
 * the service is busy or away, so only calls that are safe to repeat may be made.
 * Options: `body` (FormData, or a value to send as JSON), `headers`, `signal`, `onUpload(share)`,
 * `onNotes(notes)` and `patienceMs`.
 */
export async function call(method, path, options = {}) {
  const givesUp = Date.now() + (options.patienceMs ?? PATIENCE_MS);
  try {
    for (;;) {
      const reply = await send(method, path, options);
      if (reply.status >= 200 && reply.status < 300) {
        options.onNotes?.(JSON.parse(reply.getResponseHeader("Lastlink-Notes") ?? "[]"));
        return reply.response;
      }
      const refusal = await refusalIn(reply);
      if (reply.status === 401) {
        if (await askForKey()) continue;
        throw new Refusal("This service needs a key.", 401);
      }
      if (!MAY_PASS.includes(reply.status) || Date.now() > givesUp) throw refusal;
      setText(byId("delay"), `${refusal.message} The page keeps trying.`);
      await pause(1000 * (Number(reply.getResponseHeader("Retry-After")) || 2), options.signal);
    }
  } finally {
    setText(byId("delay"), "");
  }
}

export function pause(ms, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal?.aborted ? reject(signal.reason) : resolve()), ms);
  });
}

// Unlike fetch, XMLHttpRequest tells how far an upload has got.
function send(method, path, { body, headers, signal, onUpload }) {
  signal?.throwIfAborted();
  const request = new XMLHttpRequest();
  const abort = () => request.abort();
  const isJson = body !== undefined && !(body instanceof FormData);
  request.open(method, address(path));
  request.responseType = "blob";
  for (const header of Object.entries({ ...headers, ...keyHeaders() })) {
    request.setRequestHeader(...header);
  }
  if (isJson) request.setRequestHeader("Content-Type", "application/json");
  if (onUpload) request.upload.onprogress = ({ loaded, total }) => onUpload(loaded / total);
  signal?.addEventListener("abort", abort);
  return new Promise((resolve, reject) => {
    request.onloadend = () => {
      signal?.removeEventListener("abort", abort);
      if (signal?.aborted) reject(signal.reason);
      else resolve(request);
    };
    request.send(isJson ? JSON.stringify(body) : body);
  });
}

async function refusalIn({ status, response }) {
  const isProblem = response?.type.startsWith("application/problem+json");
  const { errors } = isProblem ? JSON.parse(await response.text()) : {};
  const { problem, limit } = errors?.[0].facts ?? {};
  const tooLarge = `This service takes up to ${bytes(limit)} at a time. Whoever runs it can raise that.`;
  if (problem) return new Refusal(problem.code === "body_bytes" ? tooLarge : errors, status);
  const unexplained = `The service answered with error ${status}.`;
  return new Refusal(BY_STATUS[status] ?? errors ?? unexplained, status);
}

// Runs, which the API calls jobs.

import { getJson, pause, post, validate } from "./api.js";
import { inBrief, note, notedOn, valueAt } from "./request.js";
import { moment } from "./wording.js";

const POLL_MS = 1000;
const FIRST_POLL_MS = 300;

export const jobPath = (id, ...more) => ["v1/jobs", encodeURIComponent(id), ...more].join("/");

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** A job that was stopped before it began has nothing to show. */
export const mayHavePlan = (job) =>
  job.status === "succeeded" || (job.status === "cancelled" && Boolean(job.started_at));

export const nameOf = (job) => job.plain_name || "A run without a name";

/** When it was made and with what limits, since runs often share a name. */
export const aboutRun = (job) =>
  [moment(job.created_at), notedOn(job).limits].filter(Boolean).join(" · ");

/** Submit the request, and go to its run. */
export async function startRun(request, signal) {
  const summary = await validate(request, signal);
  // A job echoes its metadata, so the list of runs need not fetch each one's request.
  note(request, {
    limits: inBrief(request, summary),
    is_check: request.options.algorithm === "check",
    unit: summary.units[summary.model === "journeys" ? "journeys" : "timetable"],
    time_limit_s: valueAt(request, "/options/time_limit_s"),
  });
  // crypto.randomUUID is missing on plain HTTP.
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const job = await post("v1/jobs", request, { headers, signal });
  location.hash = `run/${job.id}`;
}

/** Resolves to the job once it has ended, and until then calls `watch` with each state. */
export async function follow(id, signal, watch) {
  for (let waitMs = FIRST_POLL_MS; ; waitMs = POLL_MS) {
    const job = await getJson(jobPath(id), { signal, patienceMs: Infinity });
    if (hasEnded(job)) return job;
    watch(job);
    await pause(waitMs, signal);
  }
}

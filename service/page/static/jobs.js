// Runs, which the API calls jobs.

import { getJson, pause, post } from "./api.js";
import { inBrief } from "./brief.js";
import { newId } from "./kept.js";
import { notedOn, patchFrom, withNote } from "./request.js";
import { moment } from "./wording.js";

const POLL_S = 1;

export const jobPath = (id, ...more) => ["v1/jobs", encodeURIComponent(id), ...more].join("/");

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** A job that was stopped before it began has nothing to show. */
export const mayHavePlan = (job) =>
  job.status === "succeeded" || (job.status === "cancelled" && Boolean(job.started_at));

export const nameOf = (job) => job.plain_name || "A run without a name";

/** When it was made and with what limits, since runs often share a name. */
export const aboutRun = (job) =>
  [moment(job.created_at), notedOn(job).limits].filter(Boolean).join(" · ");

/** For a what-if: the job, with the request that it ran. */
export async function asParent(job, signal) {
  return { job, request: await getJson(jobPath(job.id, "request"), { signal }) };
}

/** Resolves to the new job. With a `parent`, only what differs from that run is sent. */
export function submit(request, parent, signal) {
  // A job echoes its metadata, so the list of runs need not fetch each one's request.
  const noted = withNote(request, {
    limits: inBrief(request),
    is_check: request.options.algorithm === "check",
    time_limit_s: request.options.time_limit_s,
    parent: parent?.job.id,
  });
  const options = { headers: { "Idempotency-Key": newId() }, signal };
  if (!parent) return post("v1/jobs", noted, options);
  return post(jobPath(parent.job.id, "rerun"), patchFrom(parent.request, noted) ?? {}, options);
}

/** Submit the request, and go to its run. */
export async function startRun(request, parent, signal) {
  location.hash = `run/${(await submit(request, parent, signal)).id}`;
}

/** Resolves to the job once it has ended, and until then calls `watch` with each state. */
export async function follow(id, signal, watch) {
  for (let waitS = 0; ; waitS = POLL_S) {
    const due = Date.now() + 1000 * waitS;
    const job = await getJson(`${jobPath(id)}?wait=${waitS}`, { signal, patienceMs: Infinity });
    if (hasEnded(job)) return job;
    watch(job);
    // A service with too many callers waiting answers at once.
    await pause(due - Date.now(), signal);
  }
}

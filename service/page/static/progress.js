// A run that has not ended: how good its plan is so far, and whether that is still rising.

import { getJson, post } from "./api.js";
import { byId, setText, showFigures } from "./dom.js";
import { onPress } from "./faults.js";
import { jobPath } from "./jobs.js";
import { keep, recall } from "./kept.js";
import { notedOn } from "./request.js";
import { counted, duration, gain, number } from "./wording.js";

const LONG_WAIT_MS = 5000;
const LATELY_S = 3;
const NO_WORKER =
  "No solver is ready. If this lasts, tell whoever runs the service. Your run keeps its place.";
const PREPARING = "Preparing the solver. This happens once, and is not counted in the search time.";

/** Returns a function to call with each state of the job. */
export function watchProgress(id, signal) {
  const since = Date.now();
  // A job tells only how it stands, so what was seen of it is kept for coming back.
  let seen = recall("progress")?.id === id ? recall("progress").seen : [];
  let lacksWorkers = false;
  const stop = () => post(jobPath(id, "cancel"), undefined, { signal }).then(showStage);
  onPress(byId("stop"), stop, "run");

  return (job) => {
    const { progress } = job;
    const { unit, time_limit_s: limit } = notedOn(job);
    // A job whose worker was lost starts again from nothing.
    seen = progress ? [...seen.filter(({ seconds }) => seconds < progress.seconds), progress] : [];
    keep("progress", { id, seen });
    showStage(job);
    const share = progress && limit ? progress.seconds / limit : job.preparing;
    if (share === null) byId("progress-bar").removeAttribute("value");
    else byId("progress-bar").value = share;
    showFigures(byId("progress-figures"), progress ? figures(progress, unit, limit) : []);
    plot(seen, limit);
    if (job.status === "queued" && Date.now() - since > LONG_WAIT_MS) {
      // With nothing ahead of it, a job waits only if no worker is there.
      getJson("v1/jobs?status=running&limit=1", { signal, patienceMs: 0 }).then(
        ({ jobs }) => (lacksWorkers = !jobs.length),
        () => {},
      );
    }
    setText(
      byId("progress-remark"),
      job.status === "queued" && lacksWorkers ? NO_WORKER : trend(seen),
    );
  };
}

function showStage({ status, cancel_requested: isStopping, preparing, progress }) {
  const running = preparing === null ? "Searching for a better plan…" : PREPARING;
  const stage = status === "queued" ? "Waiting for its turn…" : running;
  setText(byId("progress-stage"), isStopping ? "Stopping…" : stage);
  setText(byId("stop"), progress ? "Stop, and keep the best plan so far" : "Stop");
}

function figures({ connected, current, seconds }, unit, limit) {
  const hasToday = typeof current === "number";
  return [
    [`${counted(unit)}, against today`, hasToday && gain(connected, current, unit)],
    [hasToday ? "in all" : counted(unit), (unit !== "even" || !hasToday) && number(connected)],
    [limit ? `of at most ${duration(limit)}` : "so far", duration(Math.max(1, seconds))],
  ];
}

/** It claims only what was seen: a gain while the user was away may have come at any time. */
function trend(seen) {
  if (!seen.length) return "";
  const now = seen.at(-1);
  const still = now.seconds - seen.find(({ connected }) => connected === now.connected).seconds;
  if (still >= LATELY_S) return `No better plan has been found for ${duration(still)}.`;
  const worse = seen.findLast(({ connected }) => connected !== now.connected);
  return worse && now.seconds - worse.seconds <= 2 * LATELY_S ? "The plan is still improving." : "";
}

function plot(seen, limit) {
  const svg = byId("progress-plot");
  svg.toggleAttribute("hidden", !seen.length);
  if (!seen.length) return;
  const values = [...seen.map(({ connected }) => connected), seen[0].current ?? seen[0].connected];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const x = (seconds) => Math.min(100, (100 * seconds) / (limit || seen.at(-1).seconds || 1));
  const y = (value) => 95 - (90 * (value - least)) / (most - least || 1);
  const points = seen.map(({ seconds, connected }) => `L${x(seconds)} ${y(connected)}`);
  svg.firstElementChild.setAttribute("d", `M0 ${y(values.at(-1))}${points.join("")}`);
}

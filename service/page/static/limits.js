// Step 2: the goal and the limits, for the first step's network or for that of an earlier run.

import { getJson, Refusal, validate } from "./api.js";
import { all, byId, setText } from "./dom.js";
import { clearFaults, onPress } from "./faults.js";
import { jobPath, startRun } from "./jobs.js";
import { applyLines, forgetLines, placeAmongLines, showLines } from "./lines.js";
import { currentNetwork } from "./network.js";
import { applyProposal, isChecking, showProposal } from "./proposal.js";
import { draftOf, setValueAt, valueAt } from "./request.js";
import { showValue, valueOf } from "./values.js";
import { plural } from "./wording.js";

// By goal, and by what there is to count.
const GOAL_HINTS = {
  journeys: {
    riders: "Follows whole journeys, from your trip counts.",
    even: "Follows whole journeys. You gave no trip counts, so every pair of stations counts the same.",
    none: "This needs trip counts. Add them in step 1.",
  },
  timetable: {
    passengers: "Counts the riders who change from one last train to another.",
    transfers:
      "Counts changes from one last train to another, each as 1. " +
      "To count passengers, add transfer counts in step 1.",
    none: "There are no changes between last trains to count.",
  },
};

const form = byId("limits-form");
const controls = all("[data-pointer]", form);
const edited = new Set();
let source = null;
let base = null;
let leaving = null;

export async function showLimits(signal, jobId, part) {
  leaving = signal;
  const network = jobId ? null : currentNetwork();
  if (!jobId && !network) return location.replace("#network");
  byId("to-limits").href = jobId ? `#limits/${jobId}` : "#limits";
  if (source !== (jobId ?? network)) {
    form.hidden = true;
    byId("limits-network").textContent = "Loading…";
    source = null;
    const loaded = () => signal.aborted || setText(byId("limits-network"), "");
    const { request, summary } = network ?? (await earlier(jobId, signal).finally(loaded));
    fill(draftOf(request, summary, Boolean(jobId)), summary, !jobId);
    showProposal(base);
    source = jobId ?? network;
    form.hidden = false;
  }
  if (part === "own") {
    byId("own").open = true;
    byId("proposal").focus();
  }
}

async function earlier(jobId, signal) {
  const request = await getJson(jobPath(jobId, "request"), { signal });
  return { request, summary: await validate(request, signal) };
}

/** With `keepsEdits`, what the user entered outlasts a new reading of the files. */
function fill(request, summary, keepsEdits) {
  base = request;
  for (const control of controls.filter(({ name }) => !(keepsEdits && edited.has(name)))) {
    // What only journeys take is kept ready, should the goal change.
    const isSpare = request.options.model !== "journeys" && control.closest("[data-goals=journeys]");
    const ready = isSpare ? valueAt(summary.suggested_for_journeys, control.dataset.pointer) : null;
    showValue(control, ready ?? valueAt(request, control.dataset.pointer));
  }
  offerGoals(request, summary);
  const chosen = form.querySelector("[name=goal]:checked:enabled");
  if (!(keepsEdits && edited.has("goal") && chosen))
    form.elements.goal.value = request.options.model;
  showLines(request, summary, keepsEdits);
  const trains = plural(summary.directions, "train");
  byId("limits-network").textContent = `${request.name ?? "Your network"}: ${trains} may move.`;
}

function offerGoals(request, { timed, units }) {
  for (const [goal, hints] of Object.entries(GOAL_HINTS)) {
    const unit = units[goal];
    byId(`goal-${goal}`).disabled = !timed || (!unit && goal !== request.options.model);
    byId(`goal-${goal}-hint`).textContent = timed
      ? hints[unit ?? "none"]
      : "This needs every train’s times.";
  }
  const isScheme = request.options.model === "scheme";
  byId("goal-scheme").parentElement.hidden = byId("goal-scheme").disabled = !isScheme;
}

function fitToChoices() {
  const goal = form.elements.goal.value;
  for (const part of all("[data-goals]", form)) part.hidden = !part.dataset.goals.includes(goal);
  byId("submit").textContent = isChecking() && goal !== "scheme" ? "Check my plan" : "Find a plan";
}

function enteredRequest() {
  const [request, faults, goal] = [structuredClone(base), [], form.elements.goal.value];
  for (const control of controls) {
    const applies = !control.closest("[data-goals][hidden]");
    setValueAt(request, control.dataset.pointer, applies ? valueOf(control, faults) : undefined);
  }
  request.options.model = goal;
  if (goal !== "scheme") {
    if (request.options.algorithm === "paper") request.options.algorithm = undefined;
    applyLines(request, faults);
    applyProposal(request);
  }
  if (faults.length) throw new Refusal(faults);
  return request;
}

function controlFor({ place, pointer, code }) {
  if (!pointer) return place;
  if (pointer.startsWith("/proposal")) return "proposal";
  if (pointer === "/limits") return "max_delay_s";
  const own = controls.find(({ dataset }) => dataset.pointer === pointer);
  const isCommonCurfew = code === "curfew_conflict" && byId("latest_arrival").value;
  return own?.id ?? placeAmongLines({ pointer }) ?? (isCommonCurfew && "latest_arrival");
}

async function submit() {
  clearFaults(byId("limits"));
  const request = enteredRequest();
  setText(byId("limits-status"), "Starting…");
  await startRun(request, leaving).finally(() => setText(byId("limits-status"), ""));
}

form.addEventListener("input", ({ target }) => edited.add(target.name));
form.addEventListener("change", fitToChoices);
onPress(byId("submit"), submit, "submit", controlFor);

addEventListener("started-over", () => {
  edited.clear();
  forgetLines();
  source = null;
});

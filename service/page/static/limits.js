// Step 2: the goal and the limits, for the draft's network or for that of an earlier run. What is
// entered goes to the draft, and what is shown is read back from the request.

import { Refusal } from "./api.js";
import { inBrief } from "./brief.js";
import { placed } from "./clashes.js";
import { all, byId, offerFiles, setText } from "./dom.js";
import { clearFaults, markFault, onPress, showFaults, showNotes, wordsOf } from "./faults.js";
import { keepFile } from "./kept.js";
import { affordsNoExtra, showLines } from "./lines.js";
import { currentNetwork } from "./network.js";
import { Planning } from "./planning.js";
import { applies, defaultOf, rowsOf, settingIn, SETTINGS, valuesIn } from "./settings.js";
import { entryOf, KINDS, showValue } from "./values.js";
import { moment, plural } from "./wording.js";

const form = byId("limits-form");
let planning = null;
// Resolves once the plan that was last chosen is in the draft.
let choosing = null;

export async function showLimits(signal, jobId, part) {
  [planning, form.hidden] = [null, true];
  setText(byId("limits-network"), "Loading…");
  const opened = await open(jobId, signal).finally(
    () => signal.aborted || setText(byId("limits-network"), ""),
  );
  if (signal.aborted) return;
  if (!opened) return location.replace("#network");
  [planning, form.hidden] = [opened, false];
  render();
  byId("own").open = part === "own" || Boolean(planning.values.plan);
  byId("by-line").open = Boolean(byId("by-line-count").textContent);
  if (part === "own") byId("proposal").focus();
  settle();
}

async function open(jobId, signal) {
  if (jobId) return Planning.ofRun(jobId, signal);
  const network = await currentNetwork();
  return network && Planning.ofNetwork(network, signal);
}

/** The control that is being typed in is left as it is. */
function render(typing = null) {
  const { request, values, holding, entered, base, parent } = planning;
  const rows = rowsOf(base.request);
  const hasLaterCurfew = showLines(request, rows, values);
  const shown = valuesIn(request, rows);
  const advised = [
    hasLaterCurfew && "later-curfew",
    shown.max_total_delay_s < 0 && "negative-budget",
    affordsNoExtra(request) && "small-budget",
  ];
  for (const part of all("[data-when]", form)) part.hidden = !applies(part, [...holding, ...advised]);
  for (const advice of all("[data-message]:empty", form))
    if (!advice.hidden) advice.append(...wordsOf(JSON.parse(advice.dataset.message)));
  for (const control of [...SETTINGS, ...all("#line-rows input")].filter((each) => each !== typing)) {
    const { unreadable } = entered[control.name] ?? {};
    // A frozen line's train is frozen too, and has no other limit to show.
    showValue(
      control,
      control.disabled ? control.type === "checkbox" || undefined : shown[control.name],
    );
    if (!unreadable || control.disabled) continue;
    control.value = unreadable;
    markFault(control, KINDS[control.dataset.kind].wanted);
  }
  for (const control of SETTINGS.filter((each) => each.dataset.kind && defaultOf(each) !== undefined))
    control.placeholder = KINDS[control.dataset.kind].write(defaultOf(control));
  showGoals(shown.goal, base.summary);
  showNotes("fed", planning.news);
  showPlan();
  const more = all("#more [data-brief]").filter(
    (each) => settingIn(request, each) !== defaultOf(each),
  ).length;
  byId("more-count").textContent = more ? `${more} set` : "";
  const whose = parent
    ? `The run of ${moment(parent.job.created_at)}`
    : (base.summary.plain_name ?? "Your network");
  setText(byId("limits-network"), `${whose}: ${plural(base.summary.directions, "train")} may move.`);
  byId("limits-brief").textContent = inBrief(request);
  byId("limits-reset").textContent = parent ? "Back to that run’s limits" : "Undo my changes";
  byId("limits-reset").hidden = !Object.keys(entered).length;
  byId("submit").textContent = holding.includes("check") ? "Check my plan" : "Find a plan";
}

function showGoals(goal, { timed, units }) {
  for (const option of form.elements.goal) {
    option.disabled = !planning.allows(option.value);
    const unit = timed ? (units[option.value] ?? "none") : "untimed";
    for (const hint of all("[data-unit]", option.parentElement))
      hint.hidden = hint.dataset.unit !== unit;
  }
  byId("goal-scheme").parentElement.hidden = byId("goal-scheme").disabled;
  form.elements.goal.value = goal;
}

function showPlan() {
  const { values, plan: read, work } = planning;
  const isRead = Boolean(read) && read.id === values.plan?.id;
  const ofFile = (name) => (isRead ? `${name} has been read.` : work ? `Reading ${name}…` : name);
  const status = values.plan?.id
    ? ofFile(values.plan.name)
    : "It holds the plan that the earlier run was given.";
  setText(byId("proposal-status"), values.plan ? status : "");
  showNotes("proposal", isRead ? read.notes : []);
  byId("own-count").textContent = values.plan ? "given" : "";
  form.elements.use.value = values.use;
}

function enter(name, entry, typing) {
  planning.entered = { ...planning.entered, [name]: entry };
  render(typing);
}

/** Resolves once the request is whole. */
async function settled() {
  const mine = planning;
  if (mine.isSettled) return;
  const work = mine.settle();
  setText(byId("limits-status"), "Reading…");
  showPlan();
  await work.finally(() => {
    setText(byId("limits-status"), "");
    if (mine === planning) render(document.activeElement);
  });
}

const refuse = (error) => showFaults(placed(error, planning.request), "submit", ({ place }) => place);

const settle = () => settled().catch((error) => planning && refuse(error));

/** Resolves to what the main button sends. */
export async function requestToSend() {
  await choosing;
  await settled();
  const { entered, holding, request } = planning;
  const isUnreadable = (each) =>
    entered[each.name]?.unreadable && !each.disabled && applies(each, holding);
  const unreadable = [...form.elements].filter(isUnreadable);
  if (!unreadable.length) return request;
  throw new Refusal(
    unreadable.map(({ id, dataset }) => ({ detail: KINDS[dataset.kind].wanted, place: id })),
  );
}

async function submit() {
  const mine = planning;
  clearFaults(form);
  try {
    await requestToSend();
    setText(byId("limits-status"), "Starting…");
    await mine.run();
  } catch (error) {
    if (mine === planning) refuse(error);
  } finally {
    setText(byId("limits-status"), "");
  }
}

function choosePlan(kept) {
  clearFaults(byId("own"));
  enter("plan", { value: kept });
  settle();
}

form.addEventListener("input", ({ target }) => {
  if (!target.name) return;
  const entry = entryOf(target);
  // Any setting may end a clash, whichever ones it marked.
  if (byId("submit-fault").hasChildNodes()) clearFaults(form);
  if (!entry.unreadable) markFault(target, null);
  enter(target.name, entry, target);
});
form.addEventListener("change", ({ target }) => {
  if (!target.name || !planning) return;
  render();
  if (target.dataset.feeds || target.name === "goal") settle();
});
onPress(byId("submit"), submit, "submit");
offerFiles(byId("proposal"), byId("proposal-chooser"), ([file]) => {
  const mine = planning;
  choosing = keepFile(file).then((kept) => mine === planning && choosePlan(kept));
});
byId("proposal-remove").addEventListener("click", () => {
  choosePlan(undefined);
  byId("proposal").focus();
});
byId("limits-reset").addEventListener("click", () => {
  planning.entered = {};
  clearFaults(form);
  render();
  settle();
  byId("limits").querySelector("h1").focus();
});

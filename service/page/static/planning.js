// The request that step 2 would send: a network, with what the draft holds laid over it.

import { getJson, validate } from "./api.js";
import { change, draft } from "./draft.js";
import { fedBy, outlasting } from "./feeding.js";
import { filesAs } from "./files.js";
import { importWith, isCurrentEdition } from "./importing.js";
import { jobPath, startRun, submit } from "./jobs.js";
import { readPlan } from "./proposal.js";
import { merged, notedOn, valueAt, withNote, withValue } from "./request.js";
import { SETTINGS, valuesIn, withValues } from "./settings.js";

/** A network with the suggested settings. In one that was run, what is missing is so on purpose. */
function startOf({ request, summary }, wasRun) {
  const isRaw = !wasRun && !notedOn(request).limits;
  let start = merged(request, isRaw ? summary.suggested : { options: { model: summary.model } });
  if (isRaw) start.name = summary.plain_name ?? undefined;
  // A point of the curve was a start for its own budget. It is no plan of the user's.
  if (notedOn(start).from_curve)
    start = { ...withValue(start, "/options/tradeoff", true), proposal: undefined };
  start = withNote(start, { from_curve: undefined, curve_of: undefined, checked: undefined });
  const values = valuesIn(start);
  // What only journeys take is kept ready, should the goal change.
  for (const control of SETTINGS.filter((each) => each.closest("[data-when~=journeys]"))) {
    const ready = valueAt(summary.suggested_for_journeys, control.dataset.pointer);
    if (values.goal !== "journeys") values[control.name] = ready ?? values[control.name];
  }
  values.plan = start.proposal ? { proposal: start.proposal } : undefined;
  values.use = start.proposal && start.options.algorithm !== "check" ? "start" : "check";
  return { request: start, summary, values };
}

export class Planning {
  /** From what the draft's files came to. */
  static ofNetwork(network, signal) {
    return new Planning(startOf(network, false), draft.edition?.id, signal);
  }

  /** From an earlier run. What is entered for it lasts until the user leaves. */
  static async ofRun(id, signal) {
    const [job, request] = await Promise.all(
      [jobPath(id), jobPath(id, "request")].map((path) => getJson(path, { signal })),
    );
    const summary = await validate(request, signal);
    if (draft.whatIf?.job !== id) change({ whatIf: { job: id, limits: {} } });
    signal.addEventListener("abort", () => change({ whatIf: null }));
    return new Planning(startOf({ request, summary }, true), notedOn(job).edition, signal, {
      job,
      request,
    });
  }

  constructor(first, edition, signal, parent = null) {
    // `base` is `first`, until a limit that feeds the import has the files read again.
    Object.assign(this, { first, base: first, edition, signal, parent, plan: null, work: null });
    this.hasFiles = isCurrentEdition(edition);
    this.fed = this.firstFed = JSON.stringify(this.hasFiles ? fedBy(first.request, first.values) : {});
    // Only the files can give a frozen line its extra trains back.
    if (this.hasFiles && notedOn(first.request).lacks_extras) this.fed = this.firstFed = null;
  }

  get entered() {
    return (this.parent ? draft.whatIf : draft)?.limits ?? {};
  }

  set entered(limits) {
    change(this.parent ? { whatIf: { ...draft.whatIf, limits } } : { limits });
  }

  /** What the latest import says that the first did not. */
  get news() {
    const [known, now] = [this.first, this.base].map(({ summary }) => summary.import_notes);
    return now.filter((note) => !known.some(({ code }) => code === note.code));
  }

  /** Whether the network can be planned for this goal. */
  allows(goal) {
    const { summary, values } = this.first;
    return goal === values.goal || (summary.timed && Boolean(summary.units[goal]));
  }

  get values() {
    const values = { ...this.base.values, ...outlasting(this.first, Boolean(this.parent)) };
    for (const [name, entry] of Object.entries(this.entered))
      if (!entry.unreadable) values[name] = entry.value;
    return this.allows(values.goal) ? values : { ...values, goal: this.first.values.goal };
  }

  /** The words of `data-when` that hold. */
  get holding() {
    const { goal, plan, use } = this.values;
    const isTimed = goal !== "scheme";
    const hasPlan = isTimed && plan;
    return [
      goal,
      isTimed && "timed",
      hasPlan && "plan",
      hasPlan && use === "check" ? "check" : "search",
      this.hasFiles && "files",
    ];
  }

  /** It is whole once `settle` has resolved. */
  get request() {
    const { values, holding } = this;
    const request = withValues(this.base.request, values, holding);
    const { algorithm } = request.options;
    const kept =
      algorithm === "check" || (algorithm === "paper" && holding.includes("timed"))
        ? undefined
        : algorithm;
    const plan = holding.includes("plan") && (values.plan.id ? this.plan : values.plan);
    const whole = withValue(
      request,
      "/options/algorithm",
      holding.includes("check") ? "check" : kept,
    );
    const note = this.parent ? notedOn(this.parent.job) : { example: filesAs("gtfs")[0]?.isExample };
    const unit = this.base.summary.units[values.goal === "journeys" ? "journeys" : "timetable"];
    return withNote(
      { ...whole, proposal: plan?.proposal },
      { edition: this.edition, example: note.example, unit },
    );
  }

  /** What only the service can work out: another import, and the plan in the user's file. */
  get wanted() {
    const { values } = this;
    return {
      fed: JSON.stringify(this.hasFiles ? fedBy(this.first.request, values) : {}),
      file: this.holding.includes("plan") && values.plan.id ? values.plan : null,
    };
  }

  get isSettled() {
    const { fed, file } = this.wanted;
    return fed === this.fed && file?.id === this.plan?.id;
  }

  async settle() {
    while (!this.isSettled) {
      const key = JSON.stringify(this.wanted);
      const isWanted = () => key === JSON.stringify(this.wanted);
      if (this.work?.key !== key) this.work = { key, done: this.fetch(this.wanted) };
      const { work } = this;
      try {
        const found = await work.done;
        if (isWanted()) Object.assign(this, found);
      } catch (error) {
        if (isWanted()) throw error;
      } finally {
        if (this.work === work) this.work = null;
      }
    }
  }

  async fetch({ fed, file }) {
    let base = fed === this.firstFed ? this.first : this.base;
    if (fed !== this.firstFed && fed !== this.fed)
      base = startOf(await importWith(JSON.parse(fed), this.signal), false);
    return {
      base,
      fed,
      plan: file && { id: file.id, ...(await readPlan(file, base.request, this.signal)) },
    };
  }

  /** A search from the user's plan follows a check of it, to say what it improved on. */
  async run() {
    const { request, parent, signal } = this;
    if (!request.proposal || this.holding.includes("check")) return startRun(request, parent, signal);
    await validate(request, signal);
    const check = await submit(
      merged(request, { options: { algorithm: "check", tradeoff: undefined } }),
      parent,
      signal,
    );
    return startRun(withNote(request, { checked: check.id }), parent, signal);
  }
}

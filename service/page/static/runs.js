// Earlier runs: open one, delete one, or choose two to compare.

import { call, getJson } from "./api.js";
import { all, announce, byId, el, setText, stamp } from "./dom.js";
import { onPress, showFaults } from "./faults.js";
import { aboutRun, follow, hasEnded, jobPath, mayHavePlan, nameOf } from "./jobs.js";
import { notedOn } from "./request.js";
import { counted, gain, moment, number, plural } from "./wording.js";

const PAGE = 20;
const MOST_FOLLOWED = 3;
const STATUSES = {
  queued: "Waiting",
  running: "Running",
  failed: "Failed",
  cancelled: "Stopped early",
};

const list = byId("run-list");
const ticked = () => all(":checked", list);

/** The run with the id `tickedId` comes first and ticked, however old it is. */
export async function showRuns(signal, tickedId) {
  let cursor = null;
  async function addPage() {
    const query = new URLSearchParams({ limit: PAGE, ...(cursor && { cursor }) });
    const { jobs, next } = await getJson(`v1/jobs?${query}`, { signal });
    const first = tickedId && !cursor ? [await getJson(jobPath(tickedId), { signal })] : [];
    const listed = [...first, ...jobs.filter(({ id }) => id !== tickedId)];
    const items = listed.map((job) => item(job, job.id === tickedId, signal));
    list.append(...items.map(({ element }) => element));
    const open = items.filter(({ job }) => !hasEnded(job));
    for (const { job, update } of open.slice(0, MOST_FOLLOWED)) {
      // One that is deleted meanwhile just stops changing.
      follow(job.id, signal, update).then(update, () => {});
    }
    cursor = next;
    byId("older").hidden = !next;
    refresh();
    return items[0]?.element;
  }
  const addOlder = async () => (await addPage())?.querySelector("a").focus();
  onPress(byId("older"), addOlder, "runs");
  list.replaceChildren();
  byId("no-runs").hidden = byId("runs-actions").hidden = true;
  await addPage();
}

function item(job, isTicked, signal) {
  const named = `${nameOf(job)}, ${moment(job.created_at)}`;
  const { element, tick, link, about, outcome, removal } = stamp("run-row", named);
  [tick.value, tick.checked, tick.dataset.created] = [job.id, isTicked, job.created_at];
  [link.href, link.textContent, about.textContent] = [`#run/${job.id}`, nameOf(job), aboutRun(job)];
  const update = (now) => {
    tick.disabled = !mayHavePlan(now);
    outcome.replaceChildren(...outcomeOf(now));
    const { is_check, unit } = notedOn(now);
    if ((is_check || unit === "even") && mayHavePlan(now) && now.progress)
      addBrief(now, outcome, signal).catch(
        (error) => error.status === 409 || showFaults(error, "runs"),
      );
  };
  update(job);
  onPress(removal, () => remove(job, named, element), "runs");
  return { job, element, update };
}

function outcomeOf(job) {
  const [{ progress }, { unit }] = [job, notedOn(job)];
  const status = STATUSES[job.status];
  if (!progress || job.status === "failed") return [el("small", {}, status ?? "Finished")];
  const hasToday = typeof progress.current === "number";
  // A bare 0 would read as the total.
  const figure = hasToday
    ? gain(progress.connected, progress.current, unit).replace(/^0/, "+0")
    : number(progress.connected);
  return [
    el("b", {}, figure),
    unit && el("small", {}, counted(unit)),
    status && el("small", {}, status),
  ].filter(Boolean);
}

/** What a job's record does not tell: the report's measure of even demand, and broken rules. */
async function addBrief(job, outcome, signal) {
  const { mean_later: later, violations } = await getJson(jobPath(job.id, "brief"), { signal });
  if (later)
    [outcome.children[0].textContent, outcome.children[1].textContent] = [
      later,
      "on the latest departure",
    ];
  // A plan that breaks rules can gain more than any that keeps them, and must not pass for the best.
  if (!violations.length) return;
  const verdict = `Breaks ${plural(violations.length, "rule")}`;
  outcome.append(el("small", { className: "broken" }, verdict));
}

async function remove(job, named, element) {
  if (!confirm(`Delete ${named}? It is gone for everyone who uses this service.`)) return;
  await call("DELETE", jobPath(job.id)).catch((error) => {
    if (error.status !== 404) throw error;
  });
  const neighbour = element.nextElementSibling ?? element.previousElementSibling;
  (neighbour?.querySelector("a") ?? byId("runs").querySelector("h1")).focus();
  element.remove();
  announce("Deleted.");
  refresh();
}

function refresh() {
  const count = ticked().length;
  byId("no-runs").hidden = list.children.length > 0 || !byId("older").hidden;
  byId("runs-actions").hidden = !byId("no-runs").hidden;
  byId("compare-ticked").disabled = count !== 2;
  setText(byId("ticked"), ["Tick two runs.", "Tick one more.", ""][count] ?? "Tick only two.");
}

list.addEventListener("change", refresh);
byId("compare-ticked").addEventListener("click", () => {
  const [earlier, later] = ticked().sort(
    (one, other) => new Date(one.dataset.created) - new Date(other.dataset.created),
  );
  location.hash = `compare/${earlier.value}/${later.value}`;
});

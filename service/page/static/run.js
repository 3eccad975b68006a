// Step 3: one run, from the queue to its plan.

import { getJson, getText } from "./api.js";
import { all, announce, byId, el, setText, showDocument } from "./dom.js";
import { offerDownloads } from "./downloads.js";
import { showNotes, wordsOf } from "./faults.js";
import { offerImproving, showImproved } from "./improving.js";
import { aboutRun, follow, jobPath, mayHavePlan, nameOf } from "./jobs.js";
import { watchProgress } from "./progress.js";
import { showTradeoff } from "./tradeoff.js";

const PARTS = ["progress", "no-plan", "result"];

function showOnly(wanted) {
  // The Stop button may hold the focus, and is about to go.
  if (wanted !== "progress" && byId("progress").contains(document.activeElement))
    byId("run-name").focus();
  for (const part of PARTS) byId(part).hidden = part !== wanted;
}

export async function showRun(signal, id = "") {
  if (!id) return location.replace("#runs");
  showOnly(null);
  byId("improved").hidden = true;
  byId("run-name").textContent = "Plan";
  for (const part of ["run-limits", "run-warnings", "report"]) byId(part).replaceChildren();
  linkTo(id);
  const showProgress = watchProgress(id, signal);
  const job = await follow(id, signal, (running) => {
    describe(running);
    showProgress(running);
    showOnly("progress");
  }).catch((error) => {
    if (!signal.aborted) showOnly(null);
    throw error;
  });
  describe(job);
  const [result, report, brief] = mayHavePlan(job) ? await planOf(id, signal) : [];
  if (result) await showResult(job, result, report, brief, signal);
  else showNoPlan(job);
}

function linkTo(id) {
  for (const link of all("[data-again]")) link.href = `#limits/${id}`;
  byId("check-own").href = `#limits/${id}/own`;
  byId("compare-this").href = `#runs/${id}`;
}

function describe(job) {
  const facts = [aboutRun(job), job.status === "cancelled" && "stopped early"];
  setText(byId("run-name"), nameOf(job));
  setText(byId("run-limits"), facts.filter(Boolean).join(" · "));
  showNotes("run", job.warning_details);
}

async function planOf(id, signal) {
  try {
    return await Promise.all([
      getJson(jobPath(id, "result"), { signal }),
      getText(jobPath(id, "report"), { signal }),
      getJson(jobPath(id, "brief"), { signal }),
    ]);
  } catch (error) {
    if (error.status === 409) return [];
    throw error;
  }
}

async function showResult(job, result, report, brief, signal) {
  offerDownloads(job, result, signal);
  offerImproving(job, result, signal);
  byId("check-own").hidden = result.model === "scheme";
  showOnly("result");
  showDocument(byId("report"), report, "The report");
  announce("The plan is ready.");
  await Promise.all([showTradeoff(job, result, brief, signal), showImproved(job, signal)]);
}

function showNoPlan(job) {
  const stopped = { detail: "The run was stopped before it had found one." };
  const causes = job.errors.length ? job.errors : [stopped];
  byId("no-plan-why").replaceChildren(...causes.map((cause) => el("p", {}, ...wordsOf(cause))));
  showOnly("no-plan");
  announce(`There is no plan. ${byId("no-plan-why").textContent}`);
}

// On a narrow screen the report comes first, and a swipe scrolls it, not the page.
byId("past-report").addEventListener("click", () => {
  byId("downloads").focus({ preventScroll: true });
  byId("downloads").scrollIntoView();
});

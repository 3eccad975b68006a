// Which view is shown. The address says it all, so a reload or a link comes back to the same place.

import { getJson } from "./api.js";
import { showComparison } from "./compare.js";
import { all, byId } from "./dom.js";
import { clearFaults, showFaults } from "./faults.js";
import { hasNetwork } from "./files.js";
import { askForKey, lacksKey } from "./key.js";
import { showLimits } from "./limits.js";
import { showNetwork } from "./network.js";
import { showRun } from "./run.js";
import { showRuns } from "./runs.js";

// Each is given a signal that ends when the user leaves, and then the rest of the address.
const VIEWS = new Map([
  ["network", { show: showNetwork, step: "network", title: "Timetable" }],
  ["limits", { show: showLimits, step: "limits", title: "Limits" }],
  ["run", { show: showRun, step: "run", title: "Plan" }],
  ["runs", { show: showRuns, step: "runs", title: "Earlier runs" }],
  ["compare", { show: showComparison, step: "runs", title: "Comparison" }],
]);

let visit = null;
let lastRun = null;

/** The second step is the draft's. Without one, it is that of the run that was last seen. */
function linkSteps() {
  const limits = hasNetwork() ? "#limits" : lastRun && `#limits/${lastRun}`;
  if (limits) byId("to-limits").href = limits;
  else byId("to-limits").removeAttribute("href");
  if (lastRun) byId("to-run").href = `#run/${lastRun}`;
}

async function route() {
  const [asked, ...rest] = location.hash.slice(1).split("/");
  const name = VIEWS.has(asked) ? asked : "network";
  const { show, step, title } = VIEWS.get(name);
  const view = byId(name);
  if (["run", "limits"].includes(name)) lastRun = rest[0] ?? lastRun;
  linkSteps();
  byId("notice").textContent = "";
  for (const section of all("main > section")) section.hidden = section !== view;
  for (const link of all("nav a")) link.ariaCurrent = link.id === `to-${step}` ? "page" : null;
  document.title = `${title} · Lastlink`;
  if (visit) view.querySelector("h1").focus();
  scrollTo(0, 0);
  visit?.abort();
  visit = new AbortController();
  // The first step's faults are about files that are still there.
  if (name !== "network") clearFaults(view);
  try {
    await show(visit.signal, ...rest);
  } catch (error) {
    showFaults(error, name);
  }
}

/** The call tries the key, so that a wrong one does not come out only after a long upload. */
async function takeKey() {
  const isGiven = await askForKey();
  if (isGiven) getJson("v1/jobs?limit=1").catch(() => {});
  return isGiven;
}

if (await lacksKey().catch(() => false)) await takeKey();
byId("key-again").addEventListener("click", async () => {
  // Whatever was refused for want of it is tried again.
  if (!(await takeKey())) return;
  dispatchEvent(new Event("files-changed"));
  route();
});
// Leaving a field may show its fault, which would move these from under the click.
for (const button of all("#apply, #next, #submit"))
  button.onmousedown = (event) => event.preventDefault();
addEventListener("files-changed", linkSteps);
addEventListener("hashchange", route);
route();

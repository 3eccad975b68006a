// Which view is shown. The address says it all, so a reload or a link comes back to the same place.

import { getJson } from "./api.js";
import { showComparison } from "./compare.js";
import { all, byId } from "./dom.js";
import { clearFaults, showFaults } from "./faults.js";
import { askForKey, lacksKey } from "./key.js";
import { showLimits } from "./limits.js";
import { offerNextStep } from "./network.js";
import { showRun } from "./run.js";
import { showRuns } from "./runs.js";

// Each is given a signal that ends when the user leaves, and then the rest of the address.
const VIEWS = new Map([
  ["network", { show: offerNextStep, step: "network", title: "Timetable" }],
  ["limits", { show: showLimits, step: "limits", title: "Limits" }],
  ["run", { show: showRun, step: "run", title: "Plan" }],
  ["runs", { show: showRuns, step: "runs", title: "Earlier runs" }],
  ["compare", { show: showComparison, step: "runs", title: "Comparison" }],
]);

let visit = null;

async function route() {
  const [asked, ...rest] = location.hash.slice(1).split("/");
  const name = VIEWS.has(asked) ? asked : "network";
  const { show, step, title } = VIEWS.get(name);
  const view = byId(name);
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

// The call tries the key, so that a wrong one does not come out only after a long upload.
if ((await lacksKey().catch(() => false)) && (await askForKey()))
  getJson("v1/jobs?limit=1").catch(() => {});
addEventListener("hashchange", route);
route();

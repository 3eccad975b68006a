// The plans that a run found for other budgets, each the start of a new run.

import { getJson } from "./api.js";
import { byId, stamp } from "./dom.js";
import { clearFaults, onPress } from "./faults.js";
import { jobPath, startRun } from "./jobs.js";
import { note } from "./request.js";
import { counted, duration, gain } from "./wording.js";

const ROUNDING = 1e-6;

export function showTradeoff(job, result, signal) {
  const { tradeoff = [], passengers, journeys } = result;
  const unit = journeys?.even_demand ? "even" : "riders";
  const most = Math.max(...tradeoff.map((point) => point.connected - passengers.current)) || 1;
  const buttons = tradeoff.map((point) => {
    const { element: button, budget, bar, gained } = stamp("point-row");
    budget.textContent = duration(point.total_delay_s);
    gained.textContent = gain(point.connected, passengers.current, unit);
    bar.style.width = `${Math.max(0, (100 * (point.connected - passengers.current)) / most)}%`;
    button.ariaLabel = `Run from the plan for ${budget.textContent}: ${gained.textContent} ${counted(unit)}`;
    button.ariaCurrent = Math.abs(point.connected - passengers.connected) < ROUNDING ? "true" : null;
    onPress(button, () => runFrom(job, point, signal), "curve");
    return button;
  });
  byId("curve").hidden = !buttons.length;
  byId("tradeoff-unit").textContent = counted(unit);
  byId("tradeoff-points").replaceChildren(...buttons);
}

async function runFrom(job, { total_delay_s, proposal }, signal) {
  clearFaults(byId("curve"));
  const request = await getJson(jobPath(job.id, "request"), { signal });
  note(request, { from_curve: true });
  // The curve is known, so all of the time goes to this one budget.
  const options = { ...request.options, model: "journeys", tradeoff: false };
  await startRun({ ...request, max_total_delay_s: total_delay_s, proposal, options }, signal);
}

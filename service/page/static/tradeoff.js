// The plans that a run found for other budgets, each the start of a new run.

import { getJson } from "./api.js";
import { byId, el, whileBusy } from "./dom.js";
import { clearFaults, showFaults } from "./faults.js";
import { jobPath, startRun } from "./jobs.js";
import { note } from "./request.js";
import { counted, duration, gain } from "./wording.js";

const ROUNDING = 1e-6;

export function showTradeoff(
  job,
  { tradeoff, passengers: { current, connected }, journeys },
  signal,
) {
  byId("curve").hidden = !tradeoff?.length;
  const unit = journeys?.even_demand ? "even" : "riders";
  const most = Math.max(...(tradeoff ?? []).map((point) => point.connected - current));
  const buttons = (tradeoff ?? []).map((point) => {
    const [budget, gained] = [duration(point.total_delay_s), gain(point.connected, current, unit)];
    const bar = el("i");
    bar.style.width = `${Math.max(0, (100 * (point.connected - current)) / (most || 1))}%`;
    const ariaLabel = `Run from the plan for ${budget}: ${gained} ${counted(unit)}`;
    const button = el(
      "button",
      { ariaLabel },
      el("span", {}, budget),
      el("span", {}, bar),
      el("b", {}, gained),
    );
    button.ariaCurrent = Math.abs(point.connected - connected) < ROUNDING ? "true" : null;
    button.onclick = () => whileBusy(button, () => runFrom(job, point, signal));
    return button;
  });
  const head = el(
    "div",
    { ariaHidden: "true" },
    el("span", {}, "budget"),
    el("span", {}, counted(unit)),
  );
  byId("tradeoff-points").replaceChildren(head, ...buttons);
}

async function runFrom(job, { total_delay_s, proposal }, signal) {
  clearFaults(byId("curve"));
  try {
    const request = await getJson(jobPath(job.id, "request"), { signal });
    note(request, { from_curve: true });
    // The curve is known, so all of the time goes to this one budget.
    const options = { ...request.options, model: "journeys", tradeoff: false };
    await startRun({ ...request, max_total_delay_s: total_delay_s, proposal, options }, signal);
  } catch (error) {
    showFaults(error, "curve");
  }
}

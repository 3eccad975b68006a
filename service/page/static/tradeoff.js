// The plans that a run found for other budgets, each the start of a new run.

import { getJson } from "./api.js";
import { byId, stamp } from "./dom.js";
import { clearFaults, onPress } from "./faults.js";
import { asParent, jobPath, startRun } from "./jobs.js";
import { merged, notedOn, withNote } from "./request.js";

/** A run from the curve shows that curve, for as long as the run that found it is kept. */
export async function showTradeoff(job, result, brief, signal) {
  const source = notedOn(job).curve_of;
  byId("curve").hidden = true;
  const fetched = (route) => getJson(jobPath(source, route), { signal }).catch(() => ({}));
  const [{ tradeoff, passengers }, { curve }] = source
    ? await Promise.all(["result?fields=tradeoff,passengers", "brief"].map(fetched))
    : [result, brief];
  if (!tradeoff || !curve || signal.aborted) return;
  const gains = tradeoff.map((point) => point.connected - passengers.current);
  const most = Math.max(...gains.map(Math.abs)) || 1;
  const chosen_s = source ? result.settings.max_total_delay_s : result.changes.total_delay_s;
  const buttons = tradeoff.map((point, nth) => {
    const { element: button, budget, bar, gained } = stamp("point-row");
    ({ cost: budget.textContent, gain: gained.textContent } = curve.points[nth]);
    bar.style.width = `${(100 * Math.abs(gains[nth])) / most}%`;
    bar.className = gains[nth] < 0 ? "loss" : "";
    button.ariaLabel = `Run from the plan for ${budget.textContent}: ${gained.textContent}`;
    button.ariaCurrent = point.total_delay_s === chosen_s ? "true" : null;
    const note = { from_curve: true, curve_of: source ?? job.id, checked: undefined };
    const unit = result.journeys.even_demand ? "even" : "riders";
    onPress(button, () => runFrom(job, point, { ...note, unit }, signal), "curve");
    return button;
  });
  byId("curve").hidden = !buttons.length;
  byId("tradeoff-unit").textContent = curve.measure;
  byId("tradeoff-points").replaceChildren(...buttons);
}

async function runFrom(job, { total_delay_s, proposal }, note, signal) {
  clearFaults(byId("curve"));
  const parent = await asParent(job, signal);
  // The curve is known, so all of the time goes to this one budget.
  const options = { model: "journeys", tradeoff: false };
  const request = merged(parent.request, { max_total_delay_s: total_delay_s, proposal, options });
  await startRun(withNote(request, note), parent, signal);
}

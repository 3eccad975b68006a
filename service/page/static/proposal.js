// Reading the user's own plan, to be checked or searched from.

import { post, Refusal } from "./api.js";
import { recallFile } from "./kept.js";

/** Resolves to the `proposal` in a kept file, and the `notes` on reading it. */
export async function readPlan(kept, request, signal) {
  const [file, parts] = [await recallFile(kept), new FormData()];
  const { lines, limits, min_headway_s, min_turnaround_s } = request;
  const trains = { lines, limits, min_headway_s, min_turnaround_s, transfers: [] };
  try {
    if (!file)
      throw new Refusal(`${kept.name} has been saved or moved since you gave it. Give it again.`);
    parts.append("request", new File([JSON.stringify(trains)], "request.json"));
    parts.append("proposal", file);
    const found = await post("v1/proposals", parts, { signal });
    return { proposal: found.proposal, notes: found.note_details };
  } catch (error) {
    for (const fault of error.faults ?? []) fault.place = "proposal";
    throw error;
  }
}

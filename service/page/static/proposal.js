// The user's own plan, to be checked or searched from.

import { isReadable, post, Refusal } from "./api.js";
import { byId, offerFiles, setText } from "./dom.js";
import { clearFaults, showFaults, showNotes } from "./faults.js";

let network = null;
let proposal = null;

/** It fires on the form when a plan comes or goes. */
const changed = () => byId("own").dispatchEvent(new Event("change", { bubbles: true }));

export const isChecking = () => Boolean(proposal) && byId("use-check").checked;

export function showProposal(request) {
  network = request;
  byId(
    request.proposal && request.options?.algorithm !== "check" ? "use-start" : "use-check",
  ).checked = true;
  hold(request.proposal, "It holds the plan that the earlier run was given.");
}

export function applyProposal(request) {
  request.proposal = proposal ?? undefined;
  if (request.options.algorithm === "check") request.options.algorithm = undefined;
  if (isChecking()) Object.assign(request.options, { algorithm: "check", tradeoff: undefined });
}

function hold(plan, about, notes = []) {
  proposal = plan ?? null;
  setText(byId("proposal-status"), plan ? about : "");
  showNotes("proposal", notes);
  byId("proposal-use").hidden = byId("proposal-remove").hidden = !plan;
  byId("own-count").textContent = plan ? "given" : "";
  byId("own").open ||= Boolean(plan);
  changed();
}

async function read([file]) {
  const request = network;
  clearFaults(byId("own"));
  hold(null);
  setText(byId("proposal-status"), `Reading ${file.name}…`);
  try {
    if (!(await isReadable(file))) throw new Refusal(`${file.name} cannot be read.`);
    const parts = new FormData();
    const { lines, limits, min_headway_s, min_turnaround_s } = request;
    const trains = { lines, limits, min_headway_s, min_turnaround_s, transfers: [] };
    parts.append("request", new File([JSON.stringify(trains)], "request.json"));
    parts.append("proposal", file);
    const found = await post("v1/proposals", parts);
    if (request === network) hold(found.proposal, `${file.name} has been read.`, found.note_details);
  } catch (error) {
    hold(null);
    showFaults(error, "proposal");
  }
}

offerFiles(byId("proposal"), byId("proposal-chooser"), read);
byId("proposal-remove").addEventListener("click", () => {
  hold(null);
  byId("proposal").focus();
});

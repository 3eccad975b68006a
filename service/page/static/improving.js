// From a check of the user's plan to a search from it, and what that search made of it.

import { getJson } from "./api.js";
import { byId, el, setText } from "./dom.js";
import { clearFaults, onPress, wordsOf } from "./faults.js";
import { asParent, follow, jobPath, startRun } from "./jobs.js";
import { merged, notedOn, withNote } from "./request.js";

export function offerImproving(job, result, signal) {
  byId("improve").hidden = result.stop_reason !== "checked";
  const improve = async () => {
    clearFaults(byId("result"));
    const parent = await asParent(job, signal);
    const request = merged(parent.request, {
      options: { model: result.model, algorithm: undefined },
    });
    await startRun(withNote(request, { checked: job.id }), parent, signal);
  };
  onPress(byId("improve"), improve, "improve");
}

/** Nothing is shown once the check has been deleted. */
export async function showImproved(job, signal) {
  const { checked } = notedOn(job);
  if (!checked) return;
  const briefOf = ({ id }) => getJson(jobPath(id, "brief"), { signal });
  const own = await follow(checked, signal, () => {})
    .then(briefOf)
    .catch(() => null);
  if (!own || signal.aborted) return;
  setText(byId("improved-score"), own.headline);
  byId("mended").hidden = !own.violations.length;
  byId("mended-count").textContent = own.violations.length;
  byId("mended-rules").replaceChildren(
    ...own.violations.map((each) => el("li", {}, ...wordsOf(each))),
  );
  byId("nothing-mended").hidden = own.violations.length > 0;
  byId("improved-compare").href = `#compare/${checked}/${job.id}`;
  byId("improved").hidden = false;
}

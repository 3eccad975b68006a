// Two runs side by side. A is the earlier.

import { call, getJson } from "./api.js";
import { byId, el, saveFile, showDocument } from "./dom.js";
import { aboutRun, jobPath, nameOf } from "./jobs.js";

/** As the list of runs has it. */
const side = (letter, job) =>
  el("p", {}, el("b", {}, `${letter}: `), `${nameOf(job)} · ${aboutRun(job)}`);

export async function showComparison(signal, a, b) {
  if (!a || !b) return location.replace("#runs");
  const [holder, download] = [byId("comparison"), byId("compare-download")];
  [byId("open-a").href, byId("open-b").href] = [`#run/${a}`, `#run/${b}`];
  holder.replaceChildren(el("p", { className: "status busy" }, "Comparing…"));
  download.hidden = true;
  byId("compared").replaceChildren();
  try {
    const jobs = await Promise.all([a, b].map((id) => getJson(jobPath(id), { signal })));
    byId("compared").replaceChildren(side("A", jobs[0]), side("B", jobs[1]));
    const page = await call("GET", jobPath(a, "compare", encodeURIComponent(b)), { signal });
    showDocument(holder, await page.text(), "The comparison");
    download.onclick = () => saveFile(page, "comparison.html");
    download.hidden = false;
  } catch (error) {
    if (!signal.aborted) holder.replaceChildren();
    throw error;
  }
}

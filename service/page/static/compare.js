// Two runs side by side. A is the earlier.

import { call } from "./api.js";
import { byId, el, saveFile, showDocument } from "./dom.js";
import { jobPath } from "./jobs.js";

export async function showComparison(signal, a, b) {
  if (!a || !b) return location.replace("#runs");
  const [holder, download] = [byId("comparison"), byId("compare-download")];
  [byId("open-a").href, byId("open-b").href] = [`#run/${a}`, `#run/${b}`];
  holder.replaceChildren(el("p", { className: "status busy" }, "Comparing…"));
  download.hidden = true;
  try {
    const page = await call("GET", jobPath(a, "compare", encodeURIComponent(b)), { signal });
    showDocument(holder, await page.text(), "The comparison");
    download.onclick = () => saveFile(page, "comparison.html");
    download.hidden = false;
  } catch (error) {
    if (!signal.aborted) holder.replaceChildren();
    throw error;
  }
}

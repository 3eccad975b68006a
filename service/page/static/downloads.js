// The files of a finished run. A download goes on when the user leaves, but speaks only to its run.

import { call } from "./api.js";
import { all, byId, offerFiles, saveFile, setText } from "./dom.js";
import { draft } from "./draft.js";
import { clearFaults, onPress, showFaults, showNotes } from "./faults.js";
import { exampleFile, filesAs } from "./files.js";
import { jobPath, nameOf } from "./jobs.js";
import { recallFile } from "./kept.js";
import { notedOn } from "./request.js";
import { sending } from "./wording.js";

const ENDINGS = {
  report: "report.html",
  request: "request.json",
  result: "result.json",
  "result.xlsx": "plan.xlsx",
};
const LONGEST_NAME = 60;
const WORDS = /[\p{L}\p{M}\p{N}]+/gu;

/** `left` is a signal that ends when the user leaves this run. */
export function offerDownloads(job, result, left) {
  const run = { job, left };
  const lacks = {
    "latest.csv": !result.latest_departures,
    "timetable.csv": !result.timetable,
    "connections.csv": !result.connections,
  };
  for (const button of all("[data-download]")) {
    const route = button.dataset.download;
    const fetchFile = () => call("GET", jobPath(job.id, route));
    button.hidden = Boolean(lacks[route]);
    onPress(button, () => download(run, ENDINGS[route] ?? route, fetchFile), "download");
  }
  offerSheets(run, result.latest_departures?.stations ?? []);
  onPress(byId("feed"), () => tryKnownFeed(run), "download");
  offerFiles(byId("feed-choose"), byId("feed-chooser"), ([file]) =>
    downloadFeed(run, file).catch((error) => showFaults(error, "download")),
  );
  byId("feed").hidden = !result.timetable?.some((train) => train.metadata?.trip_id);
  byId("feed-asking").hidden = true;
  showNotes("download", []);
  say(run, "");
}

const say = ({ left }, text) => left.aborted || setText(byId("download-status"), text);

function offerSheets(run, stations) {
  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  const options = stations.toSorted(byName).map((name) => new Option(`For ${name} alone`, name));
  byId("sheets-station").replaceChildren(new Option("For every station", ""), ...options);
  byId("sheets").hidden = !stations.length;
  onPress(byId("sheets-download"), () => downloadSheets(run), "download");
}

function downloadSheets(run) {
  const station = byId("sheets-station").value;
  const query = station && `?${new URLSearchParams({ station })}`;
  const ending = [...(station.match(WORDS) ?? []), "sheets.html"].join("-");
  return download(run, ending, () => call("GET", jobPath(run.job.id, "sheets") + query));
}

/** The run's name and time, in characters that every system takes, so that files can be told apart. */
function fileName(job, ending) {
  const words =
    nameOf(job)
      .replace(/\.(zip|csv|xlsx)\b|\(.*\)/gi, "")
      .match(WORDS) ?? [];
  const time = new Date(job.created_at).toTimeString().slice(0, 8).replaceAll(":", "");
  return `${[...words.join("-")].slice(0, LONGEST_NAME).join("")}-${time}-${ending}`;
}

async function download(run, ending, fetchFile) {
  const name = fileName(run.job, ending);
  clearFaults(byId("result"));
  showNotes("download", []);
  say(run, "Preparing the file…");
  try {
    saveFile(await fetchFile(), name);
    say(run, `${name} is in your downloads.`);
  } catch (error) {
    say(run, "");
    if (!run.left.aborted) throw error;
    setText(byId("notice"), `${name} could not be made. Open its run, and try again.`);
  }
}

function downloadFeed(run, file, encoding = "") {
  const body = new FormData();
  for (const part of Object.entries({ gtfs: file, words: "true", encoding })) body.append(...part);
  const onUpload = (share) => say(run, sending(share, "Writing the plan into the feed…"));
  const onNotes = (notes) => {
    if (run.left.aborted) return;
    if (byId("feed-asking").contains(document.activeElement)) byId("feed").focus();
    byId("feed-asking").hidden = true;
    showNotes("download", notes);
  };
  const refused = (error) => {
    if (!run.left.aborted) byId("feed-asking").hidden = false;
    throw error;
  };
  const exported = () => call("POST", jobPath(run.job.id, "gtfs"), { body, onUpload, onNotes });
  return download(run, "gtfs.zip", () => exported().catch(refused));
}

/** The service does not keep feeds. The draft's is tried, and refused if it is another. */
async function tryKnownFeed(run) {
  if (notedOn(run.job).example) return downloadFeed(run, await exampleFile("gtfs"));
  const [kept] = filesAs("gtfs");
  const file = kept && (await recallFile(kept));
  if (file) return downloadFeed(run, file, draft.options.encoding);
  byId("feed-asking").hidden = false;
  byId("feed-choose").focus();
}

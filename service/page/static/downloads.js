// The files of a finished run.

import { call, isReadable } from "./api.js";
import { all, byId, offerFiles, saveFile, setText } from "./dom.js";
import { clearFaults, onPress, showFaults, showNotes } from "./faults.js";
import { filesAs } from "./files.js";
import { jobPath, nameOf } from "./jobs.js";
import { sending } from "./wording.js";

const ENDINGS = {
  report: "report.html",
  request: "request.json",
  result: "result.json",
  "result.xlsx": "plan.xlsx",
};
const LONGEST_NAME = 60;
const WORDS = /[\p{L}\p{M}\p{N}]+/gu;

let job = null;

const say = (text) => setText(byId("download-status"), text);

export function offerDownloads(shown, result) {
  job = shown;
  const lacks = {
    "latest.csv": !result.latest_departures,
    "timetable.csv": !result.timetable,
    "connections.csv": !result.connections,
  };
  for (const button of all("[data-download]"))
    button.hidden = Boolean(lacks[button.dataset.download]);
  offerSheets(result.latest_departures?.stations ?? []);
  byId("feed").hidden = !result.timetable?.some((train) => train.metadata?.trip_id);
  byId("feed-asking").hidden = true;
  showNotes("download", []);
  say("");
}

function offerSheets(stations) {
  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  const options = stations.toSorted(byName).map((name) => new Option(`For ${name} alone`, name));
  byId("sheets-station").replaceChildren(new Option("For every station", ""), ...options);
  byId("sheets").hidden = !stations.length;
}

function downloadSheets() {
  const station = byId("sheets-station").value;
  const query = station && `?${new URLSearchParams({ station })}`;
  const ending = [...(station.match(WORDS) ?? []), "sheets.html"].join("-");
  return download(ending, () => call("GET", jobPath(job.id, "sheets") + query));
}

/** The run's name and time, in characters that every system takes, so that files can be told apart. */
function fileName(run, ending) {
  const words =
    nameOf(run)
      .replace(/\.(zip|csv|xlsx)\b|\(.*\)/gi, "")
      .match(WORDS) ?? [];
  const time = new Date(run.created_at).toTimeString().slice(0, 8).replaceAll(":", "");
  return `${[...words.join("-")].slice(0, LONGEST_NAME).join("")}-${time}-${ending}`;
}

async function download(ending, fetchFile) {
  const name = fileName(job, ending);
  clearFaults(byId("result"));
  showNotes("download", []);
  say("Preparing the file…");
  saveFile(await fetchFile().finally(() => say("")), name);
  say(`${name} is in your downloads.`);
}

function downloadFeed(file) {
  const body = new FormData();
  body.append("gtfs", file);
  body.append("words", "true");
  if (filesAs("gtfs").includes(file)) body.append("encoding", byId("encoding").value);
  const onUpload = (share) => say(sending(share, "Writing the plan into the feed…"));
  const onNotes = (notes) => {
    if (byId("feed-asking").contains(document.activeElement)) byId("feed").focus();
    byId("feed-asking").hidden = true;
    showNotes("download", notes);
  };
  const exported = () => call("POST", jobPath(job.id, "gtfs"), { body, onUpload, onNotes });
  return download("gtfs.zip", () => exported().catch(askForFeed));
}

function askForFeed(error) {
  byId("feed-asking").hidden = false;
  if (error) throw error;
  byId("feed-choose").focus();
}

for (const button of all("[data-download]")) {
  const route = button.dataset.download;
  const fetchFile = () => call("GET", jobPath(job.id, route));
  onPress(button, () => download(ENDINGS[route] ?? route, fetchFile), "download");
}

/** The service does not keep feeds. That of the first step is tried, and refused if it is another. */
async function tryOwnFeed() {
  const [file] = filesAs("gtfs");
  return file && (await isReadable(file)) ? downloadFeed(file) : askForFeed();
}

onPress(byId("sheets-download"), downloadSheets, "download");
onPress(byId("feed"), tryOwnFeed, "download");
offerFiles(byId("feed-choose"), byId("feed-chooser"), ([file]) =>
  downloadFeed(file).catch((error) => showFaults(error, "download")),
);

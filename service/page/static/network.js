// Step 1: from files, or the example, to a network and what was assumed about it.

import { allCorrections, CORRECTIONS_NAME, undo, useCorrectionsFor } from "./corrections.js";
import { all, byId, el, saveFile, setText, showFigures } from "./dom.js";
import { clearFaults, onPress, showFaults, showNotes, wordsOf } from "./faults.js";
import * as files from "./files.js";
import { fitOptionsToFiles, inputsNow, readNetwork, templateFile } from "./importing.js";
import { hideInterchanges, showInterchanges, showOnlyCorrections } from "./interchanges.js";
import { linesByStation } from "./request.js";
import { number, sending } from "./wording.js";

const LONG_NOTE = 600;
// The table of interchanges stands for the one, and the choice of a goal for the other.
const SAID_ELSEWHERE = ["how_to_correct_links", "no_flows"];

const view = byId("network");
let found = null;
let reading = null;

/** The `request` and `summary` of what the step holds now, or null if it needs the user's attention. */
export function currentNetwork() {
  return found?.inputs === inputsNow() ? found : null;
}

async function read() {
  reading?.abort();
  const { signal } = (reading = new AbortController());
  const inputs = inputsNow();
  clearFaults(view);
  say("Reading…", true);
  try {
    const onUpload = (share) =>
      say(sending(share, "Reading… A large feed can take a minute."), true);
    found = { ...(await readNetwork(signal, onUpload)), inputs };
    present(found);
    say("");
    return true;
  } catch (error) {
    if (signal.aborted) return false;
    say("");
    byId("found").hidden = byId("onward").hidden = true;
    showOnlyCorrections();
    const largest = error.status === 413 && files.placeOfLargestFile();
    showFaults(error, "network", (fault) => placeOf(fault) ?? largest);
    return false;
  } finally {
    offerNextStep();
  }
}

function placeOf(fault) {
  if (fault.file === CORRECTIONS_NAME) return "corrections";
  const input = fault.input ?? (files.filesAs("request").length ? "request" : null);
  const isOption = input && byId("reading-form").elements[input];
  return fault.place ?? (isOption ? input : files.placeAmongFiles({ ...fault, input }));
}

function say(text, isBusy = false) {
  setText(byId("network-status"), text);
  byId("network-status").classList.toggle("busy", isBusy);
  byId("found").classList.toggle("stale", isBusy);
}

export function offerNextStep() {
  if (currentNetwork()) byId("to-limits").href = "#limits";
  else if (byId("to-limits").hash === "#limits") byId("to-limits").removeAttribute("href");
}

function present({ request, summary, interchanges }) {
  const others = request.lines.flatMap((line) => line.fixed_trains ?? []).length;
  const notes = summary.import_notes.filter(({ code }) => !SAID_ELSEWHERE.includes(code));
  byId("found-name").textContent = summary.plain_name ?? "Your network";
  showFigures(byId("found-size"), [
    ["lines", number(summary.lines)],
    ["stations", number(summary.stations)],
    ["trains that may move", number(summary.directions)],
    ["other trains that evening", others && number(others)],
  ]);
  showInterchanges(interchanges, linesByStation(request));
  // A mention is linked only if its control is in view, so this comes after the interchanges.
  showNotes("found", [...summary.warning_details, ...notes], noteItem);
  byId("assumed").hidden = !byId("found-notes").children.length;
  byId("found").hidden = byId("onward").hidden = false;
}

function noteItem(note) {
  const words = el("span", {}, ...wordsOf(note));
  if (words.textContent.length < LONG_NOTE) return el("li", {}, words);
  words.className = "clipped";
  const more = el("button", { className: "quiet" }, "Show all of it");
  more.onclick = () => {
    more.textContent = words.classList.toggle("clipped") ? "Show all of it" : "Show less";
  };
  return el("li", {}, words, " ", more);
}

async function readAndPoint() {
  if (!(await read()) || view.hidden) return;
  byId("found-name").focus({ preventScroll: true });
  byId("found").scrollIntoView();
}

function forgetReading() {
  reading?.abort();
  found = null;
  byId("found").hidden = byId("onward").hidden = true;
  hideInterchanges();
  clearFaults(view);
  say("");
  fitOptionsToFiles();
  offerNextStep();
}

function startOver() {
  undo(allCorrections());
  files.forgetFiles();
  byId("reading-form").reset();
  forgetReading();
  dispatchEvent(new Event("started-over"));
}

addEventListener("files-changed", () => {
  useCorrectionsFor(files.networkFile()?.name);
  fitOptionsToFiles();
  if (files.networkFile()) return readAndPoint();
  forgetReading();
  if (files.hasFiles()) say("Now add your GTFS feed, or a timetable.");
});

async function loadExample() {
  if (files.hasOwnFiles() && !confirm("Put your files aside, and load the example?")) return;
  startOver();
  await files.takeExample();
}

onPress(byId("example"), loadExample, "network");

byId("start-over").addEventListener("click", () => {
  if (allCorrections().length && !confirm("Start over, and lose your corrections?")) return;
  startOver();
  byId("choose").focus();
});

byId("reading-form").addEventListener("submit", (event) => {
  event.preventDefault();
  if (files.networkFile()) readAndPoint();
});

async function goOn() {
  const unreadable = view.querySelector("#links [aria-invalid]");
  if (unreadable) unreadable.focus();
  else if (currentNetwork() || (await read())) location.hash = "limits";
}

onPress(byId("apply"), read, "network");
onPress(byId("next"), goOn, "network");

for (const button of all("[data-template]")) {
  const name = button.dataset.template;
  onPress(button, async () => saveFile(await templateFile(name), name), "network", placeOf);
}

view.addEventListener("change", offerNextStep);

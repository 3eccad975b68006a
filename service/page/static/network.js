// Step 1: from files, or the example, to a network and what was assumed about it.

import { CORRECTIONS_NAME, hasUnreadable } from "./corrections.js";
import { all, byId, el, saveFile, setText, showFigures } from "./dom.js";
import { draft, startOver } from "./draft.js";
import { clearFaults, onPress, showFaults, showNotes, wordsOf } from "./faults.js";
import * as files from "./files.js";
import { inputsNow, readNetwork, templateFile } from "./importing.js";
import { pointAtUnreadable, showInterchanges, unusedCorrections } from "./interchanges.js";
import { choicesFor, showOptions } from "./options.js";
import { number, sending } from "./wording.js";

const LONG_NOTE = 600;
// The table of interchanges stands for the one, and the choice of a goal for the other.
const SAID_ELSEWHERE = ["how_to_correct_links", "no_flows"];

const view = byId("network");
// The latest reading: its `inputs`, what it has `found`, a promise that it is `done`, and its `work`.
let latest = null;

/** Resolves to what the draft's files come to, or to null if step 1 needs the user's attention. */
export async function currentNetwork() {
  if (!files.hasNetwork()) return null;
  if (latest?.inputs !== inputsNow()) read();
  const reading = latest;
  await reading.done;
  // The draft may have changed meanwhile.
  if (reading !== latest || (reading.found && reading.inputs !== inputsNow()))
    return currentNetwork();
  return hasUnreadable() ? null : reading.found;
}

/** After a reload, the files are read again only once they are wanted. */
export function showNetwork() {
  if (!latest && files.hasNetwork()) read();
}

function read() {
  latest?.work.abort();
  const reading = (latest = { inputs: inputsNow(), work: new AbortController(), found: null });
  return (reading.done = carryOut(reading));
}

async function carryOut(reading) {
  const { signal } = reading.work;
  const onUpload = (share) => say(sending(share, "Reading… A large feed can take a minute."), true);
  clearFaults(view);
  say("Reading…", true);
  try {
    const found = await readNetwork(signal, onUpload);
    Object.assign(reading, { found, inputs: found.inputs });
    present(found);
  } catch (error) {
    if (signal.aborted) return null;
    present(null);
    const largest = error.status === 413 && files.placeOfLargestFile();
    showFaults(error, "network", (fault) => placeOf(fault) ?? largest);
  }
  return reading.found;
}

function placeOf(fault) {
  if (fault.file?.startsWith(CORRECTIONS_NAME)) return "corrections";
  const input = fault.input ?? (files.filesAs("request").length ? "request" : null);
  const isOption = input && byId("reading-form").elements[input];
  return fault.place ?? (isOption ? input : files.placeAmongFiles({ ...fault, input }));
}

function say(text, isBusy = false) {
  setText(byId("network-status"), text);
  byId("network-status").classList.toggle("busy", isBusy);
  byId("found").classList.toggle("stale", isBusy);
}

function present(found) {
  say("");
  byId("found").hidden = byId("next").hidden = !found;
  showInterchanges(found);
  if (!found) return;
  const { request, summary } = found;
  const others = request.lines.flatMap((line) => line.fixed_trains ?? []).length;
  const notes = summary.import_notes.filter(({ code }) => !SAID_ELSEWHERE.includes(code));
  byId("found-name").textContent = summary.plain_name ?? "Your network";
  byId("found-another").hidden = !found.isAnother;
  showFigures(byId("found-size"), [
    ["lines", number(summary.lines)],
    ["stations", number(summary.stations)],
    ["trains that may move", number(summary.directions)],
    ["other trains that evening", others && number(others)],
  ]);
  byId("found-lines").replaceChildren(...request.lines.map(({ id }) => el("li", {}, String(id))));
  // A mention is linked only if its control is in view, so this comes after the interchanges.
  showNotes("found", [...summary.warning_details, ...notes], noteItem);
  byId("assumed").hidden = !byId("found-notes").children.length;
}

function noteItem(note) {
  const [words, choices] = [el("span", {}, ...wordsOf(note)), choicesFor(note, readAndPoint)];
  if (note.level === "warning" || words.textContent.length < LONG_NOTE)
    return el("li", {}, words, ...choices);
  words.className = "clipped";
  const more = el("button", { className: "quiet" }, "Show all of it");
  more.onclick = () => {
    more.textContent = words.classList.toggle("clipped") ? "Show all of it" : "Show less";
  };
  return el("li", {}, words, " ", more, ...choices);
}

async function readAndPoint() {
  if (!files.hasNetwork() || !(await read()) || view.hidden) return;
  byId("found-name").focus({ preventScroll: true });
  byId("found").scrollIntoView();
}

function showDraft() {
  files.showFiles();
  showOptions();
  byId("onward").hidden = !draft.files.length;
  if (files.hasNetwork()) return;
  latest?.work.abort();
  latest = null;
  clearFaults(view);
  present(null);
  byId("interchanges").hidden = true;
  if (draft.files.length) say("Now add your GTFS feed, or a timetable.");
}

function clear() {
  startOver();
  dispatchEvent(new Event("files-changed"));
}

async function loadExample() {
  const hasOwn = draft.files.some(({ isExample }) => !isExample);
  if (hasOwn && !confirm("Put your files aside, and load the example?")) return;
  clear();
  await files.takeExample();
}

/** Resolves to whether all is in order. A correction that turns out to be of no use is not. */
async function apply() {
  if (hasUnreadable()) return pointAtUnreadable();
  const known = unusedCorrections();
  return (await currentNetwork()) && unusedCorrections().every((each) => known.includes(each));
}

async function goOn() {
  if (await apply()) location.hash = "limits";
  else if (unusedCorrections().length) byId("interchanges").scrollIntoView();
}

addEventListener("files-changed", () => {
  showDraft();
  readAndPoint();
});
addEventListener("corrections-undone", read);
onPress(byId("example"), loadExample, "network");
onPress(byId("apply"), async () => (hasUnreadable() ? pointAtUnreadable() : read()), "network");
onPress(byId("next"), goOn, "network");

byId("start-over").addEventListener("click", () => {
  if (draft.corrections.length && !confirm("Start over, and lose your corrections?")) return;
  clear();
  byId("choose").focus();
});

byId("reading-form").addEventListener("input", () => byId("found").classList.add("stale"));
byId("reading-form").addEventListener("submit", (event) => {
  event.preventDefault();
  readAndPoint();
});

for (const button of all("[data-template]")) {
  const name = button.dataset.template;
  const save = async () =>
    hasUnreadable() ? pointAtUnreadable() : saveFile(await templateFile(name), name);
  onPress(button, save, "network", placeOf);
}

showDraft();

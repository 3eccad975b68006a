// The list of the files that the user has given, each with what it is.

import { call, Refusal } from "./api.js";
import { byId, offerFiles, stamp } from "./dom.js";
import { change, draft, tick } from "./draft.js";
import { faultSlot } from "./faults.js";
import { forgetFile, keepFile, recallFile } from "./kept.js";
import { guessRoles, NETWORK_ROLES, ROLES } from "./roles.js";
import { bytes } from "./wording.js";

const EXAMPLE = { gtfs: "example-feed.zip", trips: "example-trips.csv" };

export const filesAs = (role) => draft.files.filter((each) => each.role === role);

export const hasNetwork = () => draft.files.some(({ role }) => NETWORK_ROLES.includes(role));

const placeOf = (entry) => entry && `file-${entry.id}`;

/** The id of the file that a fault of an import is about. */
export function placeAmongFiles({ input, file }) {
  const files = filesAs(input);
  const named = (among) => among.find(({ name }) => name === file);
  return placeOf(named(files) ?? named(draft.files) ?? (files.length === 1 ? files[0] : null));
}

export const placeOfLargestFile = () =>
  placeOf(draft.files.toSorted((one, other) => other.size - one.size)[0]);

/** The draft's, each with its `file`. Refuses what the service could only answer in its own terms. */
export async function openFiles() {
  const opened = async (entry) => ({ ...entry, file: await recallFile(entry) });
  const files = await Promise.all(draft.files.map(opened));
  const faults = files.map((each) => ({ detail: whatIsWrong(each), place: placeOf(each) }));
  if (faults.some(({ detail }) => detail)) throw new Refusal(faults.filter(({ detail }) => detail));
  return files;
}

function whatIsWrong({ id, file, role }) {
  if (!file)
    return "This has been saved or moved since you gave it, or it is a folder. Give the file again.";
  if (file.name === "stop_times.txt") return "Give the whole feed as one .zip file.";
  if (role === "request" && draft.files.length > 1)
    return "This is complete. Remove it, or the other files.";
  if (role === "timetable" && filesAs("gtfs").length) {
    return "The feed already holds the timetable. Say what else this file is, or remove one of them.";
  }
  if (!("repeats" in ROLES[role].dataset) && filesAs(role)[0]?.id !== id) {
    return `Only one file can be “${ROLES[role].text}”. Say what else this one is, or remove one.`;
  }
  return null;
}

export async function exampleFile(role) {
  return new File([await call("GET", `page/${EXAMPLE[role]}`)], EXAMPLE[role]);
}

export async function takeExample() {
  const kept = async (role) => ({
    ...(await keepFile(await exampleFile(role))),
    role,
    isExample: true,
  });
  setFiles(await Promise.all(Object.keys(EXAMPLE).map(kept)));
}

/** The entries that a file replaces: it has been mended, or renamed. */
async function earlierAs(file) {
  const content = async (blob) => new Uint8Array(await blob.arrayBuffer());
  const isSame = async (entry) => {
    if (entry.name === file.name || entry.size !== file.size) return entry.name === file.name;
    const both = await Promise.all([file, await recallFile(entry)].map(content)).catch(() => null);
    return both?.[0].every((byte, at) => byte === both[1][at]);
  };
  const { files } = draft;
  const same = await Promise.all(files.map(isSame));
  return files.filter((_, nth) => same[nth]);
}

/** An entry for each thing that the file is. Its `role` is missing if nothing tells. */
async function entriesFor(file) {
  const [guessed, earlier] = await Promise.all([guessRoles(file), earlierAs(file)]);
  const isChosen = earlier.some((entry) => entry.isChosen);
  const roles = isChosen || !guessed.length ? earlier.map(({ role }) => role) : guessed;
  const entry = async (role) => ({ ...(await keepFile(file)), role, isChosen });
  return { earlier, added: await Promise.all((roles.length ? roles : [undefined]).map(entry)) };
}

async function take(files) {
  byId("choose").ariaBusy = "true";
  const given = await Promise.all(files.map(entriesFor));
  byId("choose").ariaBusy = null;
  const [earlier, added] = ["earlier", "added"].map((part) => given.flatMap((each) => each[part]));
  const roles = added.map(({ role }) => role ?? "timetable");
  // The example's files make way for the user's, and all of them do for another network.
  const isAnother = roles.some((role) => NETWORK_ROLES.includes(role));
  const staying = draft.files.filter(
    ({ id, name, role, isExample }) =>
      !(isExample && (isAnother || roles.includes(role))) &&
      !earlier.some((each) => each.id === id) &&
      !added.some((each) => each.name === name),
  );
  const hasTrains = [...staying, ...added].some(({ role }) => NETWORK_ROLES.includes(role));
  const usual = hasTrains ? "trips" : "timetable";
  setFiles([...staying, ...added.map((each) => ({ ...each, role: each.role ?? usual, at: tick() }))]);
}

function setFiles(files) {
  draft.files.filter(({ id }) => !files.some((each) => each.id === id)).forEach(forgetFile);
  change({ files });
  dispatchEvent(new Event("files-changed"));
}

export function showFiles() {
  const focused = document.activeElement.id;
  byId("files").replaceChildren(...draft.files.map(row));
  byId(focused)?.focus({ preventScroll: true });
}

function row(entry) {
  const { element, name, size, select, removal } = stamp("file-row", entry.name);
  [name.textContent, size.textContent, select.value] = [entry.name, bytes(entry.size), entry.role];
  element.append(faultSlot(select, placeOf(entry)));
  select.onchange = () => {
    const chosen = { ...entry, role: select.value, isChosen: true, at: tick() };
    setFiles(draft.files.map((each) => (each.id === entry.id ? chosen : each)));
  };
  removal.onclick = () => {
    byId("choose").focus();
    setFiles(draft.files.filter(({ id }) => id !== entry.id));
  };
  return element;
}

offerFiles(byId("choose"), byId("chooser"), take);

// A file that misses the box would otherwise replace the page.
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", type === "dragover");
    if (type === "drop" && !byId("network").hidden) take([...event.dataTransfer.files]);
  });
}

// The files that the user has given, each with what it is.

import { call, isReadable, Refusal } from "./api.js";
import { byId, offerFiles, stamp } from "./dom.js";
import { faultSlot } from "./faults.js";
import { guessRole, NETWORK_ROLES, ROLES } from "./roles.js";
import { bytes } from "./wording.js";

const EXAMPLE = { gtfs: "example-feed.zip", trips: "example-trips.csv" };

/**
 * Each has `file`, its `element` in the list and the `select` that holds its role. `isChosen` says that
 * the user set that role, and `isExample` that the file is not theirs.
 */
let given = [];

const onChange = () => dispatchEvent(new Event("files-changed"));

const withRole = (role) => given.filter(({ select }) => select.value === role);

export const filesAs = (role) => withRole(role).map(({ file }) => file);

export const hasFiles = () => given.length > 0;

export const hasOwnFiles = () => given.some(({ isExample }) => !isExample);

export const networkFile = () => NETWORK_ROLES.flatMap(filesAs)[0];

export const forgetFiles = () => given.forEach(remove);

/** The id of the file that a fault of an import is about. */
export function placeAmongFiles({ input, file: name }) {
  const files = withRole(input);
  return (files.find(({ file }) => file.name === name) ?? files[0])?.select.id;
}

export const placeOfLargestFile = () =>
  given.toSorted((one, other) => other.file.size - one.file.size)[0]?.select.id;

/** Refuses what the service could only answer in its own terms, or would never be sent. */
export async function checkFiles() {
  const faults = [];
  for (const entry of given) {
    const detail = await whatIsWrong(entry);
    if (detail) faults.push({ detail, place: entry.select.id });
  }
  if (faults.length) throw new Refusal(faults);
}

async function whatIsWrong({ file, select: { value: role } }) {
  if (!(await isReadable(file))) {
    return "This has been saved or moved since you gave it, or it is a folder. Give the file again.";
  }
  if (file.name === "stop_times.txt") return "Give the whole feed as one .zip file.";
  if (role === "request" && given.length > 1)
    return "This is complete. Remove it, or the other files.";
  if (role === "timetable" && withRole("gtfs").length) {
    return "The feed already holds the timetable. Say what else this file is, or remove one of them.";
  }
  if (!("repeats" in ROLES[role].dataset) && withRole(role)[0].file !== file) {
    return `Only one file can be “${ROLES[role].text}”. Say what else this one is, or remove one.`;
  }
  return null;
}

export async function takeExample() {
  const fetched = async ([role, name]) => [
    new File([await call("GET", `page/${name}`)], name),
    role,
  ];
  for (const [file, role] of await Promise.all(Object.entries(EXAMPLE).map(fetched))) {
    add(file, role, { isExample: true });
  }
  onChange();
}

/** The example's files make way for the user's, and all of them do for another network. */
function dropExampleFor(roles) {
  const isAnother = roles.some((role) => NETWORK_ROLES.includes(role));
  given
    .filter(({ isExample, select }) => isExample && (isAnother || roles.includes(select.value)))
    .forEach(remove);
}

async function take(files) {
  byId("choose").ariaBusy = "true";
  const roles = await Promise.all(files.map(guessRole));
  byId("choose").ariaBusy = null;
  dropExampleFor(roles.map((role) => role ?? "timetable"));
  const hasNetwork = networkFile() || roles.some((role) => NETWORK_ROLES.includes(role));
  files.forEach((file, position) => {
    // A file that comes again has been mended, and is still what the user said it was.
    const earlier = given.find((each) => each.file.name === file.name);
    if (earlier) remove(earlier);
    const guess = roles[position] ?? earlier?.select.value ?? (hasNetwork ? "trips" : "timetable");
    add(file, earlier?.isChosen ? earlier.select.value : guess, { isChosen: earlier?.isChosen });
  });
  onChange();
}

function add(file, role, marks) {
  const { element, name, size, select, removal } = stamp("file-row", file.name);
  const entry = { file, select, element, ...marks };
  [name.textContent, size.textContent] = [file.name, bytes(file.size)];
  element.append(faultSlot(select));
  select.value = role;
  select.onchange = () => {
    entry.isChosen = true;
    onChange();
  };
  removal.onclick = () => {
    remove(entry);
    byId("choose").focus();
    onChange();
  };
  given.push(entry);
  byId("files").append(element);
}

function remove(entry) {
  entry.element.remove();
  given = given.filter((each) => each !== entry);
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

// From what the first step holds to a network, through the API.

import { call, post, Refusal, validate } from "./api.js";
import { allCorrections, correctionsFile } from "./corrections.js";
import { all, byId } from "./dom.js";
import { checkFiles, filesAs, hasFiles } from "./files.js";
import { ROLES } from "./roles.js";

/** The import's options, but for those of a file that is not there. */
function options() {
  const controls = all("#reading-form :is(input, select)").filter(
    (control) => !control.closest("[data-for][hidden]"),
  );
  const text = (control) =>
    control.type === "checkbox" ? control.checked && "true" : control.value.trim();
  return controls.map((control) => [control.name, text(control)]).filter(([, value]) => value);
}

const givenFiles = () =>
  Object.keys(ROLES).flatMap((role) => filesAs(role).map((file) => [role, file]));

/** Equal for as long as an import would give the same. */
export function inputsNow() {
  const files = givenFiles().map(([role, file]) => [role, file.name, file.lastModified]);
  return JSON.stringify([files, options(), allCorrections()]);
}

async function form() {
  await checkFiles();
  const parts = new FormData();
  for (const part of [...givenFiles(), ...options()]) parts.append(...part);
  if (allCorrections().length) parts.append("walks", correctionsFile());
  return parts;
}

/** Resolves to `request`, its `summary` and, from an import, its `interchanges`. */
export async function readNetwork(signal, onUpload) {
  const found = await unchecked(signal, onUpload);
  return { ...found, summary: await validate(found.request, signal) };
}

async function unchecked(signal, onUpload) {
  const [parts, [saved]] = [await form(), filesAs("request")];
  if (!saved) return post("v1/imports/review", parts, { signal, onUpload });
  const request = await saved
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (request?.lines) return { request };
  const detail = request?.timetable
    ? "This is a result. Give it in step 2, as a plan of your own."
    : "This is not a network that Lastlink saved.";
  throw new Refusal([{ input: "request", detail }]);
}

export async function templateFile(name) {
  return call("POST", `v1/imports/${name}`, { body: await form() });
}

export function fitOptionsToFiles() {
  byId("reading").hidden = !hasFiles() || filesAs("request").length > 0;
  for (const group of all("[data-for]")) group.hidden = !filesAs(group.dataset.for).length;
}

// The table in which the interchanges of an import are checked and corrected.

import { Refusal } from "./api.js";
import { allCorrections, correct, correctionOf, keyOf, otherWay, undo } from "./corrections.js";
import { all, announce, byId, setText, stamp } from "./dom.js";
import { clearFaults, faultSlot, showFaults } from "./faults.js";
import { KINDS } from "./values.js";
import { number, plural } from "./wording.js";

const FIRST_ROWS = 8;
const SOURCES = { default: "the files give no walk", table: "as you gave it" };

let imported = [];
let linesAt = new Map();
let showsAll = false;

/** `links` is missing for a network that was not imported, and so cannot be corrected. */
export function showInterchanges(links, linesByStation) {
  const hadDoubts = doubts() > 0;
  byId("interchanges").hidden = !links;
  [imported, linesAt] = [withWaysBack(links ?? []), linesByStation];
  imported.sort((one, other) => weight(other) - weight(one));
  byId("stations").replaceChildren(...[...linesAt.keys()].sort().map((name) => new Option(name)));
  byId("interchanges").open ||= !hadDoubts && doubts() > 0;
  render();
}

/** Guesses first, then links between stations, then the stations where the most lines meet. */
const weight = (link) =>
  link.to_confirm ? 2e6 : link.to_station ? 1e6 : (linesAt.get(link.station)?.length ?? 0);

/** A link that holds one way only gets the other as its `back`. */
function withWaysBack(links) {
  const byKey = new Map(links.map((link) => [keyOf(link), link]));
  return links.map((link) => {
    const back = byKey.get(keyOf(otherWay(link)));
    return back && back !== link ? { ...link, back } : link;
  });
}

export const hideInterchanges = () => showInterchanges(null, new Map());

/** After an import that failed, which one of them may have caused. */
export function showOnlyCorrections() {
  showInterchanges(allCorrections().length ? [] : null, linesAt);
}

const isInDoubt = (link) => link.to_confirm && !correctionOf(link);

const doubts = () => imported.filter(isInDoubt).length;

function render() {
  const known = new Set(imported.map(keyOf));
  const links = [...allCorrections().filter((link) => !known.has(keyOf(link))), ...imported];
  const wanted = byId("link-search").value.trim().toLowerCase();
  const found = links.filter((link) =>
    `${title(link)} ${lines(link)}`.toLowerCase().includes(wanted),
  );
  const isShown = (link, position) => showsAll || position < FIRST_ROWS || correctionOf(link);
  const shown = found.filter(isShown);
  byId("links").replaceChildren(...shown.map(row));
  byId("links-all").hidden = shown.length === found.length;
  setText(byId("links-shown"), `Showing ${number(shown.length)} of ${number(links.length)}.`);
  count();
}

function count() {
  const corrected = allCorrections().length;
  const counts = [
    doubts() && `${number(doubts())} to check`,
    corrected && plural(corrected, "correction"),
  ];
  byId("interchanges-count").textContent = counts.filter(Boolean).join(" · ");
  byId("corrected").hidden = !corrected;
}

const title = ({ station, to_station: to, back }) =>
  to ? `${station} ${back ? "→" : "–"} ${to}` : station;

function lines(link) {
  const side = (line, platform) =>
    [line, platform && `platform ${platform}`].filter(Boolean).join(", ");
  const sides = [side(link.from_line, link.from_platform), side(link.to_line, link.to_platform)];
  if (sides.some(Boolean))
    return sides.map((text) => text || "any line").join(link.back ? " → " : " – ");
  return [link.station, link.to_station]
    .flatMap((station) => linesAt.get(station)?.join(", ") ?? [])
    .join(" – ");
}

function row(link) {
  const now = correctionOf(link) ?? link;
  const parts = stamp("link-row", `${title(link)} ${lines(link)}`.trim());
  const { element: tr, heading, about, isOpen, walk, agreeing, undoing } = parts;
  isOpen.checked = now.linked && !now.forbidden;
  walk.value = now.walk_s === null ? "" : KINDS.minutes.write(now.walk_s);
  walk.placeholder = isOpen.checked ? "usual" : "";
  undoing.hidden = !correctionOf(link);
  agreeing.hidden = !isInDoubt(link);
  const facts = [
    lines(link),
    link.distance_m && `${number(link.distance_m)} m apart`,
    SOURCES[link.source_code] ?? link.source,
  ];
  about.textContent = facts.filter(Boolean).join(" · ");
  heading.prepend(title(link));
  heading.append(faultSlot(walk));
  tr.className = isInDoubt(link) ? "doubt" : "";
  const isUnreadable = () =>
    isOpen.checked && walk.value.trim() && KINDS.minutes.read(walk.value) === null;
  const change = () => {
    if (isUnreadable()) return;
    clearFaults(tr);
    walk.placeholder = isOpen.checked ? "usual" : "";
    const walk_s = isOpen.checked ? KINDS.minutes.read(walk.value) : null;
    correct({ ...link, walk_s, linked: true, forbidden: !isOpen.checked });
    [undoing.hidden, agreeing.hidden, tr.className] = [false, true, ""];
    count();
  };
  // As it is typed: on leaving the field, what appears would move a button from under the click.
  walk.oninput = () => {
    isOpen.checked ||= Boolean(walk.value.trim());
    change();
  };
  isOpen.oninput = change;
  tr.onchange = () => isUnreadable() && refuse(walk.id, KINDS.minutes.wanted);
  agreeing.onclick = () => {
    change();
    undoing.focus();
  };
  undoing.onclick = () => undoAndApply([link]);
  return tr;
}

const refuse = (id, why) => showFaults(new Refusal(why), id);

/** Only another import tells what the link was before. */
function undoAndApply(links) {
  undo(links);
  byId("link-search").focus({ preventScroll: true });
  render();
  byId("apply").click();
}

function addLink(event) {
  event.preventDefault();
  clearFaults(event.target);
  const [from, to, walk] = all("input", event.target);
  const unknown = [from, to].find((input) => !linesAt.has(input.value.trim()));
  if (unknown) return refuse(unknown.id, "Choose one of the stations in the list.");
  const walk_s = KINDS.minutes.read(walk.value);
  if (walk_s === null) return refuse(walk.id, KINDS.minutes.wanted);
  // In the order in which an import lists them, so that both are one row.
  const [station, other] = [from.value.trim(), to.value.trim()].sort();
  const link = {
    station,
    to_station: other === station ? null : other,
    walk_s,
    linked: true,
    source: "added here",
  };
  correct(link);
  announce(`Added ${title(link)}.`);
  event.target.reset();
  byId("link-search").value = "";
  render();
}

byId("link-form").addEventListener("submit", addLink);
byId("link-search").addEventListener("input", render);
byId("undo-all").addEventListener("click", () => undoAndApply(allCorrections()));
byId("links-all").addEventListener("click", () => {
  showsAll = true;
  render();
  all("#links input[type=checkbox]")[FIRST_ROWS]?.focus();
});

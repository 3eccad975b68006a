// The import's options. Each control is named as the part that it fills.

import { all, byId, el } from "./dom.js";
import { change, draft } from "./draft.js";
import { filesAs } from "./files.js";

const controls = all("#reading-form :is(input, select)");

/** Pairs of a name and its text, but for the options of a file that is not among `files`. */
export function optionsFor(files) {
  const applies = (control) => {
    const needed = control.closest("[data-for]")?.dataset.for;
    return !needed || files.some(({ role }) => role === needed);
  };
  const set = controls.filter((control) => draft.options[control.name] && applies(control));
  return set.map(({ name }) => [name, draft.options[name]]);
}

export function showOptions() {
  byId("reading").hidden = !draft.files.length || filesAs("request").length > 0;
  for (const group of all("[data-for]")) group.hidden = !filesAs(group.dataset.for).length;
  for (const control of controls) {
    if (control.type === "checkbox") control.checked = Boolean(draft.options[control.name]);
    else control.value = draft.options[control.name] ?? "";
  }
  showCount();
}

function showCount() {
  const count = optionsFor(draft.files).length;
  byId("reading-count").textContent = count ? `${count} set` : "";
}

function enter({ name, type, checked, value }) {
  const text = type === "checkbox" ? checked && "true" : value.trim();
  change({ options: { ...draft.options, [name]: text || undefined } });
  showCount();
}

/** For a message that mentions a choice: that choice, to make on the spot. */
export function choicesFor({ words = [] }, onChosen) {
  const mentioned = controls.filter(({ name }) => words.some(({ setting }) => setting === name));
  return mentioned
    .filter((control) => control.options)
    .map(({ name, options, labels }) => {
      const copies = [...options].map(({ text, value }) => new Option(text, value));
      const select = Object.assign(el("select", { name }, ...copies), {
        value: draft.options[name] ?? "",
      });
      select.onchange = () => {
        enter(select);
        showOptions();
        onChosen();
      };
      return el("label", { className: "choice" }, labels[0].textContent, select);
    });
}

byId("reading-form").addEventListener("input", ({ target }) => enter(target));

// Small helpers for the document. Text only ever goes in as text nodes.

/** The address of a path of the service, under whatever prefix it is served. */
export const address = (path) => new URL(`../${path}`, import.meta.url).href;

export const byId = (id) => document.getElementById(id);

export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** An element. `ariaLabel`, `className` and the like are set as properties. */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** A copy of a <template>, as `element` and by each `data-part`. Its labels get `name` for "{}". */
export function stamp(id, name) {
  const element = byId(id).content.firstElementChild.cloneNode(true);
  for (const labelled of all("[aria-label]", element))
    labelled.ariaLabel = labelled.ariaLabel.split("{}").join(name);
  const parts = all("[data-part]", element).map((part) => [part.dataset.part, part]);
  return { element, ...Object.fromEntries(parts) };
}

/** A live region would repeat text that is set again, so it is left alone if it has not changed. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** For screen readers: what has happened, where no visible status says it. */
export function announce(text) {
  setText(byId("spoken"), text);
}

/** Fill a <dl> from [label, value] pairs, leaving out those that have no value. */
export function showFigures(list, figures) {
  const shown = figures.filter(([, value]) => value);
  list.replaceChildren(
    ...shown.map(([label, value]) => el("div", {}, el("dt", {}, label), el("dd", {}, value))),
  );
}

export function unfoldTo(element) {
  let fold = element;
  while ((fold = fold.parentElement?.closest("details"))) fold.open = true;
}

/** Let `button` open the file dialog of the hidden `input`. */
export function offerFiles(button, input, take) {
  button.onclick = () => input.click();
  input.onchange = () => {
    const files = [...input.files];
    // Otherwise choosing the same file again, after mending it, would be no change.
    input.value = "";
    if (files.length) take(files);
  };
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Show a report, which is a document of its own, in a sandbox that cannot reach the key. */
export function showDocument(holder, html, title) {
  const frame = el("iframe", {
    title,
    sandbox: "allow-scripts allow-modals",
    src: address("page/frame"),
  });
  frame.addEventListener("load", () => frame.contentWindow.postMessage(html, "*"), { once: true });
  holder.replaceChildren(frame);
}

// The service's key: asked for once, kept for the tab, and sent only in a header.

import { address, byId } from "./dom.js";
import { keep, recall } from "./kept.js";

const dialog = byId("key-dialog");
let key = recall("key");
let asking = null;

export const keyHeaders = () => (key ? { Authorization: `Bearer ${key}` } : {});

/** Resolves to whether one was given. Calls that are refused together share one question. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    byId("key-fault").textContent = key ? "That key was not accepted. Check it and try again." : "";
    dialog.returnValue = "";
    byId("key-wanted").hidden = true;
    dialog.showModal();
    byId("key").select();
    dialog.onclose = () => {
      asking = null;
      byId("key-wanted").hidden = dialog.returnValue === "given";
      resolve(dialog.returnValue === "given");
    };
  });
  return asking;
}

/** The API describes itself to anyone, and says there whether it has keys. */
export async function lacksKey() {
  if (key) return false;
  const { security } = await (await fetch(address("openapi.json"))).json();
  return security.every((scheme) => "key" in scheme);
}

byId("key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  key = byId("key").value.trim();
  keep("key", key);
  dialog.close("given");
});

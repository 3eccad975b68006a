// What outlasts a reload: values for as long as the tab, and files for a few days. A browser may
// forbid either; then they do not.

const FILES_LAST_MS = 3 * 86_400_000;

const held = new Map();

export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(`lastlink.${name}`));
  } catch {
    return null;
  }
}

export function keep(name, value) {
  try {
    sessionStorage.setItem(`lastlink.${name}`, JSON.stringify(value));
  } catch {
    // The caller still holds the value.
  }
}

/** Later ones sort later. crypto.randomUUID is missing on plain HTTP. */
export const newId = () => [Date.now(), ...crypto.getRandomValues(new Uint32Array(3))].join("-");

/** Resolves to what the draft holds in its place. */
export async function keepFile(file) {
  const id = newId();
  held.set(id, file);
  await withFiles((files) => files.put(file, id));
  return { id, name: file.name, size: file.size };
}

/** Undefined if it is gone. A browser cannot read a file that was saved again or moved. */
export async function recallFile({ id }) {
  const file = held.get(id) ?? (await withFiles((files) => files.get(id)));
  const start = await file
    ?.slice(0, 1)
    .arrayBuffer()
    .catch(() => null);
  return start ? file : undefined;
}

export function forgetFile({ id }) {
  held.delete(id);
  withFiles((files) => files.delete(id));
}

const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("lastlink");
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  [opening.onsuccess, opening.onerror] = [() => resolve(opening.result), reject];
});

async function withFiles(work) {
  try {
    const transaction = (await database).transaction("files", "readwrite");
    const asked = work(transaction.objectStore("files"));
    await new Promise((ended) => (transaction.oncomplete = transaction.onabort = ended));
    return asked.result;
  } catch {
    return undefined;
  }
}

// A tab is not told that it closes for good, so what it leaves is cleared by age.
withFiles((files) => files.delete(IDBKeyRange.upperBound(String(Date.now() - FILES_LAST_MS))));

// Values that outlast a reload, but not the tab. A browser may forbid that; then they do not.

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

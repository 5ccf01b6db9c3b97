const current = new WeakSet<object>();

/** A driver's word that a row which it has written equals a fresh load, so that nobody need read it back. */
export function markAsStored(row: object): void {
  current.add(row);
}

export function isAsStored(row: object): boolean {
  return current.has(row);
}

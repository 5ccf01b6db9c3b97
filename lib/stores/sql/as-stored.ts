import { sideTable } from '../../core/support/side-table';

const current = sideTable<true>();

/** A driver's word that a row which it has written equals a fresh load, so that nobody need read it back. */
export function markAsStored(row: object): void {
  current.set(row, true);
}

export function isAsStored(row: object): boolean {
  return current.get(row) === true;
}

import type { Values } from '../../core/contracts/store';

const unstored = new WeakMap<Values, Values>();

/** Keeps the submitted values that have no column beside those of a row, where a store that does not ask never sees them. */
export function noteUnstoredValues(row: Values, others: Values): void {
  if (Object.keys(others).length > 0) unstored.set(row, others);
}

export function unstoredValuesOf(row: Values): Values | undefined {
  return unstored.get(row);
}

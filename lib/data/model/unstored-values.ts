import type { Values } from '../../core/contracts/store';

/** Part of the Store contract: see `Values`. */
const UNSTORED = Symbol.for('fieldwise.unstored');

/** Adds the submitted values that have no column to those of a row, where a store that lists its keys never sees them. */
export function noteUnstoredValues(row: Values, others: Values): void {
  if (Object.keys(others).length > 0) Object.defineProperty(row, UNSTORED, { value: others, configurable: true });
}

export function unstoredValuesOf(row: Values): Values | undefined {
  return Reflect.get(row, UNSTORED) as Values | undefined;
}

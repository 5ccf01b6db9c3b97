import type { Frame, Key } from '../../core/engine/frame';
import { returned } from '../../core/engine/returned-data';
import type { Run } from '../../core/engine/run';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate } from '../../core/support/objects';
import type { Restriction } from './restriction';
import { rowReadsAt } from './row-reads';
import { IS_RETRY, noteAsFetched } from './seen-rows';

/** A row that a related field has looked up. A save checks it again, under a lock. */
export interface Link {
  /** `undefined` where the save is to create it. */
  readonly row: object | undefined;
  readonly restriction: Restriction;
  /** The first place in the input that names it. */
  readonly frame: Frame;
  readonly key: Key;
}

const links = (): Map<BoundField, Map<unknown, Link[]>> => new Map();

/** Remembers what a field's look-up found. `value` is what the field puts into `data`: the row, or its key. */
export function noteLink(
  field: BoundField,
  value: unknown,
  row: object | undefined,
  restriction: Restriction,
  frame: Frame,
  key: Key,
): void {
  if (row && IS_RETRY in frame.run.options) noteAsFetched(row);
  const byValue = getOrCreate(frame.run.use(links), field, () => new Map<unknown, Link[]>());
  const known = byValue.get(value);
  if (!known && rowReadsAt(frame).links) frame.run.use(returned).dependsOnLinks = true;
  if (!known) byValue.set(value, [{ row, restriction, frame, key }]);
  // One key may have been looked up within several scopes, and each look-up has a row object of its own.
  else if (row && !known.some((link) => link.row === row)) known.push({ row, restriction, frame, key });
}

/** What each related field of a validation has looked up, by the value that it gave. */
export function linksOf(run: Run): ReadonlyMap<BoundField, ReadonlyMap<unknown, Link[]>> | undefined {
  return run.peek(links);
}

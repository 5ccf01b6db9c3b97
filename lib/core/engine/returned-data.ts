// What a save needs if it has to validate again: the input as it came, and the data as validation returned it.
import type { Shape } from '../plan/shape';
import type { Shapes } from '../plan/shapes';
import { isPlainObject, isRecord, type Row } from '../support/objects';
import type { Run } from './run';

/** A shallow copy of each list and object in a value, by the original. */
export type Copies = Map<object, Row | unknown[]>;

export interface Returned {
  /** User code may have read a row that a related field has looked up. */
  dependsOnLinks?: boolean;
  /** The shape of the call. A row of a union has another. */
  shape?: Shape;
  /** Set where a save may validate again. It tells what the caller has changed in the data since. */
  data?: Copies;
  /** The input of each `prepare`, which may change it in place. */
  input?: Copies;
}

export const returned = (): Returned => ({});

export function noteReturned(run: Run, shape: Shape, data: unknown): void {
  if (run.options.instance || run.peek(returned)?.dependsOnLinks)
    Object.assign(run.use(returned), { shape, data: copiesOf(data, run.environment.shapes) });
}

/** Runs before a `prepare`. */
export function keepInput(input: unknown, run: Run): void {
  copiesOf(input, run.environment.shapes, (run.use(returned).input ??= new Map<object, Row>()));
}

/** Stored rows of a class and other foreign objects count as single values. */
export function copiesOf(root: unknown, shapes: Shapes, copies: Copies = new Map()): Copies {
  // Not recursive, since raw input may be nested without bounds.
  const waiting = [root];
  while (waiting.length > 0) {
    const value = waiting.pop();
    const isOwn = Array.isArray(value) || isPlainObject(value) || (isRecord(value) && shapes.isDto(value.constructor));
    if (!isOwn || copies.has(value as object)) continue;
    const copy = Array.isArray(value) ? [...(value as unknown[])] : { ...value };
    copies.set(value as object, copy);
    for (const part of Object.values(copy)) if (typeof part === 'object') waiting.push(part);
  }
  return copies;
}

// How an update reads the stored object that it is validated against. A class with a model brings the steps that may ask
// the store, so a program without one does not carry them.
import type { MetaOptions } from '../contracts/declarations';
import type { BoundField, Shape } from '../plan/shape';
import { getPath } from '../support/objects';
import { counterpartIn, enterMatch, type EnterWith } from './counterparts';
import type { Frame, Key } from './frame';

export interface StoredObjects {
  /** An attribute of the frame's stored object, or a `Pending` of it. */
  storedValue(this: void, label: string, source: string, frame: Frame, key: Key): unknown;
  /** Validates the nested object at `key` against its counterpart, among what the stored parent holds there. */
  enterChild(
    this: void,
    field: BoundField,
    shape: Shape,
    input: unknown,
    frame: Frame,
    key: Key,
    enter: EnterWith,
  ): unknown;
  /** The same where the parent is new. Without this, the nested object is simply new too. */
  enterNewChild?: StoredObjects['enterChild'];
  /** Validates a row of the root list against its counterpart. */
  enterRow(this: void, shape: Shape, input: unknown, list: Frame, index: Key, enter: EnterWith): unknown;
}

export const STORED_OBJECTS = Symbol('fieldwise.storedObjects');

/** The options of a class with a model. */
export interface ReadsStoredObjects extends MetaOptions {
  [STORED_OBJECTS]?: StoredObjects;
}

/** Without a model, an object has what it has, and `id` is its key. */
const AS_GIVEN: StoredObjects = {
  storedValue: (_label, source, { instance }) =>
    source === '*' || instance === undefined ? instance : getPath(instance, source),
  enterChild(field, _shape, input, frame, key, enter) {
    const stored = AS_GIVEN.storedValue(field.label, frame.fieldAt(key)!.source, frame, key);
    return enter(counterpartIn(stored, input, frame, key), frame.mode);
  },
  enterRow: (shape, input, list, index, enter) =>
    enterMatch({ shape, stored: list.run.options.instance, primaryKey: ['id'] }, input, list, index, enter),
};

/** Those of the nearest class with a model: `shape` itself, or one that holds the frame. */
export function storedObjectsAt(frame: Frame | undefined, shape: Shape | undefined = frame?.shape): StoredObjects {
  const meta: ReadsStoredObjects | undefined = shape?.meta;
  const own = meta?.[STORED_OBJECTS];
  return own ?? (frame?.parent ? storedObjectsAt(frame.parent) : AS_GIVEN);
}

import type { Model, RelationInfo } from '../contracts/store';
import { getOwn, getPath } from '../support/objects';
import type { Frame, Key } from './frame';
import { loadFromStore } from './loader';

/** The model of an object: its class's own, or else that of the relation that leads to it. */
export function modelOf(frame: Frame): Model | undefined {
  return frame.shape?.model ?? relationTo(frame)?.model;
}

/** The relation through which an object's parent holds it. */
export function relationTo({ parent, key }: Frame): RelationInfo | undefined {
  return parent && relationAt(parent, key);
}

/** The relation behind the field at `key`. */
export function relationAt(frame: Frame, key: Key): RelationInfo | undefined {
  const { owner, run } = frame;
  const model = owner && modelOf(owner);
  const field = frame.fieldAt(key);
  return model && field && run.store ? getOwn(run.store.describe(model).relations, field.source) : undefined;
}

/** An attribute of the frame's stored object. If the object was fetched without it, the store is asked. */
export function storedValue(
  label: string,
  source: string,
  frame: Frame,
  key: Key,
  model = modelOf(frame.owner!),
): unknown {
  const { instance, run } = frame;
  if (source === '*' || instance === undefined) return instance;
  const value = getPath(instance, source);
  // A lazy relation is a promise, and is asked for like one that is missing.
  if ((value !== undefined && !(value instanceof Promise)) || !model || !run.store?.load) return value;
  const { columns, relations } = run.store.describe(model);
  const isStored = columns.includes(source) || getOwn(relations, source) !== undefined;
  return isStored ? loadFromStore(label, model, source, frame, key) : undefined;
}

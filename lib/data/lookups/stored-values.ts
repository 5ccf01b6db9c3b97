import type { Model, RelationInfo } from '../../core/contracts/store';
import { hasRelation } from '../../core/plan/keys';
import { getOwn, getPath } from '../../core/support/objects';
import { relationOf } from '../../core/support/relations';
import type { Frame, Key } from '../../core/engine/frame';
import { loadFromStore } from './store-lookups';

/** The model of an object: its class's own, or else that of the relation that leads to it. */
export function modelOf(frame: Frame): Model | undefined {
  const { shape, parent, key } = frame;
  return (
    shape?.model ?? (parent?.shape && parent.fieldAt(key)?.source === '*' ? modelOf(parent) : relationTo(frame)?.model)
  );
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

/** Whether the field at `key` is stored inside one column, as JSON is. */
export function isInsideColumn(frame: Frame, key: Key): boolean {
  const { owner, run } = frame;
  if (!owner || !run.store) return false;
  const model = modelOf(owner);
  if (!model) return owner.parent !== undefined && isInsideColumn(owner.parent, owner.key);
  const path = `${frame.fieldAt(key)!.source}.`;
  return run.store.describe(model).columns.some((column) => path.startsWith(`${column}.`));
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
  const info = model && run.store?.load ? run.store.describe(model) : undefined;
  if (info && getOwn(info.relations, source))
    return hasRelation(instance, source)
      ? relationOf(instance, source)
      : loadFromStore(label, model!, source, frame, key);
  const isMissing = info?.columns.includes(source) && getPath(instance, source) === undefined;
  return isMissing ? loadFromStore(label, model!, source, frame, key) : getPath(instance, source);
}

import type { CompositeType } from '../../contracts/field';
import { Failure, problem } from '../../errors/problem';
import { relatedIdentity } from '../../plan/keys';
import { targetOf, type BoundField, type HasParts } from '../../plan/shape';
import { tagOfInstance } from '../../plan/unions';
import { getAttribute, getPath, isRecord, type Row } from '../../support/objects';
import { after } from '../../support/signal';
import { identityOf } from '../../support/values';
import type { ValueStep } from '../frame';
import { report } from '../report';
import type { Run } from '../run';
import { storedObjectsAt } from '../stored-objects';

const CHANGED = problem('immutable');

/**
 * Refuses a change of a `createOnly` field. A client may repeat the stored value, or the input that a hook made it from,
 * so a field with a hook gets a second chance after that.
 */
export function immutableStep(field: BoundField, isLastChance: boolean): ValueStep | undefined {
  if (!field.options.createOnly) return undefined;
  return (value, frame, key) => {
    if (frame.instance === undefined) return value;
    // The client repeated the stored value, so it is kept: what the hook made of it would be a change.
    if (frame.notes?.unchanged?.has(field)) return frame.notes.unchanged.get(field);
    return after(storedObjectsAt(frame).storedValue(field.label, field.source, frame, key), (stored) => {
      if (isSame(field, value, stored, frame.run)) (frame.note().unchanged ??= new Map()).set(field, value);
      else if (isLastChance) return report(frame, key, CHANGED, field);
      return value;
    });
  };
}

/** Compares by meaning: a store may hold `1.5` for `'1.50'`, or a key for an object. */
function isSame(field: BoundField, value: unknown, stored: unknown, run: Run): boolean {
  const { type, child } = field;
  if (value === null || stored === null || stored === undefined) return value === (stored ?? null);
  if (identityOf(value) === identityOf(stored)) return true;

  if (type.kind === 'scalar' && !type.mayWait) {
    const parsed = (type.parseOwn ?? type.parse)(stored, run.environment);
    const normalized = parsed instanceof Failure ? (parsed.value ?? type.serialize(stored, run.environment)) : parsed;
    return type.isList ? haveSameItems(value, normalized, identityOf) : identityOf(value) === identityOf(normalized);
  }
  if (type.kind === 'related') return relatedKey(field, value, run) === relatedKey(field, stored, run);
  if (child?.type.kind === 'related' && type.kind === 'list')
    return haveSameItems(value, stored, (item) => relatedKey(child, item, run));
  if (typeof value !== 'object' || typeof stored !== 'object') return false;
  if (type.kind === 'composite') return isSameComposite(field, value, stored, run);

  const entries = Object.entries(value as Row);
  if (child) {
    const hasSameSize = entries.length === Object.keys(stored).length;
    return hasSameSize && entries.every(([key, item]) => isSame(child, item, getAttribute(stored, key), run));
  }
  const target = type.kind === 'union' ? field.targets.get(tagOfInstance(field, value) ?? '') : targetOf(field);
  if (!target) return false;
  const { declared } = run.environment.shapes.of(target);
  return entries.every(([property, part]) => {
    const inner = declared.get(property);
    return !inner || isSame(inner, part, inner.source === '*' ? stored : getPath(stored, inner.source), run);
  });
}

function isSameComposite(field: BoundField, value: object, stored: object, run: Run): boolean {
  let compared = 0;
  let same =
    Array.isArray(value) === Array.isArray(stored) &&
    (!Array.isArray(value) || value.length === (stored as unknown[]).length);
  (field.type as CompositeType & HasParts).mapParts(field, value, (part, item) => {
    same &&= isSame(part, item, item === value ? stored : (stored as unknown[])[compared], run);
    compared++;
  });
  return same && compared > 0;
}

function relatedKey({ type }: BoundField, value: unknown, run: Run): string {
  const isRow = type.kind === 'related' && !type.keepsKey && isRecord(value);
  return isRow ? relatedIdentity(type, run.store, value) : identityOf(value);
}

function haveSameItems(left: unknown, right: unknown, identify: (item: unknown) => string): boolean {
  const asSet = (items: unknown): string =>
    Array.isArray(items) ? [...new Set(items.map(identify))].sort().join() : '?';
  return asSet(left) === asSet(right);
}

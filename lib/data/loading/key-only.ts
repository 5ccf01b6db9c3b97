// A relation that is only written as its key needs no query, since the row's own foreign key has that.
import type { Model, ModelInfo, Store } from '../../core/contracts/store';
import { isLate } from '../../core/output/late-values';
import { hasRelation } from '../../core/plan/keys';
import type { BoundField, Shape } from '../../core/plan/shape';
import { getOwn, getPath, type Row } from '../../core/support/objects';
import { relationOf } from '../../core/support/relations';
import { holdsForeignKey } from '../scopes/conditions';
import { isCount } from './late-fields';

/** The last verdict for each shape, which nearly always serves one model. */
const verdicts = new WeakMap<Shape, { info: ModelInfo | undefined; prefix: string; verdict: boolean }>();

/**
 * Whether a shape hands its object to the user's code: a method, a getter, a hook. Such code may read any relation that
 * the class writes out, so those are loaded whole. `prefix` leads to the embedded object that the shape describes.
 */
export function runsUserCode(shape: Shape, info: ModelInfo | undefined, prefix: string): boolean {
  const known = verdicts.get(shape);
  if (known && known.info === info && known.prefix === prefix) return known.verdict;
  const verdict = hasUserCode(shape, info, prefix);
  verdicts.set(shape, { info, prefix, verdict });
  return verdict;
}

function hasUserCode(shape: Shape, info: ModelInfo | undefined, prefix: string): boolean {
  const stored = info ? [...info.columns, ...Object.keys(info.relations)] : undefined;
  const readsComputedAttribute = ({ source }: BoundField): boolean => {
    const [first] = source.split('.');
    return stored !== undefined && !stored.some((name) => `${name}.`.startsWith(`${prefix}${first}.`));
  };
  const isUserCode = (field: BoundField): boolean => {
    const { type, options, getter, transformation, holdsObjects, source } = field;
    if (options.when || getter || transformation.toPlain.length > 0) return true;
    if (isLate(field)) return !isCount(field);
    if (type.kind === 'scalar' && type.present) return true;
    // A class over the whole object is no code in itself, but it is not visited until the relations here are chosen.
    return source === '*' ? holdsObjects || type.kind !== 'related' : readsComputedAttribute(field);
  };
  return shape.represent !== undefined || shape.fields.some((field) => field.writesOutput && isUserCode(field));
}

/** Whether a field writes nothing of a related row but what the foreign key has, and the store itself hides no such row. */
export function keySuffices(store: Store, model: Model, { type, source }: BoundField): boolean {
  const relation = getOwn(store.describe(model).relations, source);
  if (type.kind !== 'related' || type.represent || !relation || !holdsForeignKey(relation)) return false;
  const { primaryKey, softDeletes } = store.describe(relation.model);
  if (softDeletes || store.hidesRows?.(relation.model)) return false;
  const written = type.keyAttribute === undefined ? primaryKey : [type.keyAttribute];
  return written.every((property) => (relation.references ?? primaryKey).includes(property));
}

/** An object with the related row's key, or `null`; `undefined` if the relation is loaded already, or has to be. */
export function referenceIn(store: Store, model: Model, object: Row, relation: string): unknown {
  if (hasRelation(object, relation)) return undefined;
  const reference = store.referenceOf?.(model, object, relation);
  if (reference !== undefined) return reference;
  const { model: related, references } = store.describe(model).relations[relation]!;
  const held = relationOf(object, relation);
  const names = references ?? store.describe(related).primaryKey;
  return names.every((name) => getPath(held, name) !== undefined) ? held : undefined;
}

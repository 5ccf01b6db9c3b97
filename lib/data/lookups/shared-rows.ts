// A save may link a row that it finds by a unique value, or else create it: `SlugRelatedField({ create })` and `matchBy`.
import type { Model, Store } from '../../core/contracts/store';
import type { Frame, Key } from '../../core/engine/frame';
import { DefinitionError } from '../../core/errors/definition-error';
import type { BoundField, Shape } from '../../core/plan/shape';
import { nameOfModel } from '../../core/support/model-names';
import { suggest } from '../../core/support/names';
import { getOwn } from '../../core/support/objects';
import { after } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import { aliasesOf } from '../model/model-info';
import { callerScope } from '../scopes/in-validation';
import type { Restriction } from '../scopes/restriction';
import { findVisible } from './store-lookups';
import { relationTo } from './stored-values';

/** Without a unique index, saves that race would each create a row. `fixed` are the properties that a scope sets. */
export function checkUniqueIndex(label: string, store: Store, model: Model, property: string, fixed: string[]): void {
  const info = store.describe(model);
  const known = [property, ...fixed].flatMap((name) => aliasesOf(info, name));
  const covers = (index: string[]): boolean =>
    index.some((name) => aliasesOf(info, property).includes(name)) && index.every((name) => known.includes(name));
  if (info.uniqueIndexes?.some(covers) ?? true) return;
  throw new DefinitionError(
    `${label} finds or creates a ${nameOfModel(model)} by "${property}", which is not unique. Declare a unique index on it, alone or with columns that a scope sets.`,
  );
}

/** The field of a nested class that its holder's `matchBy` names. */
export function matchedField({ label, options }: BoundField, { dto, fields }: Shape): BoundField {
  const inputs = fields.filter(({ readsInput }) => readsInput);
  const field = inputs.find(({ property }) => property === options.matchBy);
  if (field) return field;
  const advice = suggest(
    options.matchBy!,
    inputs.map(({ property }) => property),
  );
  throw new DefinitionError(`${label}: matchBy names "${options.matchBy}", which ${dto.name} does not read. ${advice}`);
}

/** The nearest object at or above a frame that a `matchBy` stands for. */
export function matchedObjectAt(frame: Frame): Frame | undefined {
  const { parent, shape, key } = frame;
  if (parent === undefined) return undefined;
  return shape && isMatched(parent, key) ? frame : matchedObjectAt(parent);
}

export function isMatched(holder: Frame, key: Key): boolean {
  return holder.fieldAt(key)?.options.matchBy !== undefined;
}

function matchedValueOf({ parent, key, shape, data }: Frame): { field: BoundField; value: unknown } {
  const field = matchedField(parent!.fieldAt(key)!, shape!);
  return { field, value: getOwn(data, field.property) };
}

/** Whether two frames are within objects that `matchBy` will make one row of. */
export function isSameMatch(left: Frame, right: Frame): boolean {
  const [one, other] = [matchedObjectAt(left), matchedObjectAt(right)];
  if (!one || !other || one === other) return false;
  const [first, second] = [matchedValueOf(one), matchedValueOf(other)];
  if (first.value === undefined || first.value === null) return false;
  return first.field.source === second.field.source && identityOf(first.value) === identityOf(second.value);
}

/** Passes if the caller can see a row with the object's `matchBy` value, and else goes on with `otherwise`. */
export function unlessLinked(matched: Frame, otherwise: () => unknown): unknown {
  const { field, value } = matchedValueOf(matched);
  const model = relationTo(matched)?.model;
  if (model === undefined || value === undefined || value === null) return otherwise();
  return after(callerScope(matched.run, model), (scope: Restriction) =>
    findVisible(field.label, model, scope, { [field.source]: value }, matched, field.key, ({ rows }) =>
      rows.length > 0 ? true : otherwise(),
    ),
  );
}

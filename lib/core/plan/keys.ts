import type { RelatedType } from '../contracts/field';
import type { Model, Store, Values } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import { getPath, setPath } from '../support/objects';
import { relationOf } from '../support/relations';
import { identityOf } from '../support/values';

/** Without a store or a model, `id` is taken for the key. */
export function primaryKeyOf(store: Store | undefined, model: Model | undefined): string[] {
  return store && model ? store.describe(model).primaryKey : ['id'];
}

/** Text that is the same for two objects of one row; `undefined` for an object without its key. */
export function rowIdentity(object: object, primaryKey: string[]): string | undefined {
  const values = primaryKey.map((property) => getPath(object, property));
  return values.some((value) => value === undefined || value === null) ? undefined : identityOf(values);
}

const references = new WeakSet<object>();

/** Says that an object has nothing but a key, and so is no loaded row. */
export function markAsReference<Reference extends object>(reference: Reference): Reference {
  references.add(reference);
  return reference;
}

/** Whether a relation is loaded. */
export function hasRelation(object: object, name: string): boolean {
  const value = relationOf(object, name);
  return value !== undefined && !references.has(value as object);
}

/** The values of a row's primary key, by property. */
export function keyOf(row: object, primaryKey: string[]): Values {
  return Object.fromEntries(primaryKey.map((property) => [property, getPath(row, property)]));
}

/** An object that has nothing but the key of `object`. */
export function referenceTo(object: object, primaryKey: string[]): Values {
  const reference = {};
  for (const property of primaryKey) setPath(reference, property, getPath(object, property));
  return markAsReference(reference);
}

/** The attribute that a related field takes and writes in place of the object. */
export function keyAttributeOf(type: RelatedType, label: string, store: Store | undefined, model = type.model): string {
  if (type.keyAttribute !== undefined) return type.keyAttribute;
  const [attribute, ...others] = primaryKeyOf(store, model);
  if (others.length === 0) return attribute;
  throw new DefinitionError(`${label}: its model has a composite key. Use a SlugRelatedField or a NestedField.`);
}

/** The same as a list, which has several for a composite key. */
export function keyAttributesOf(type: RelatedType, store: Store | undefined, model = type.model): string[] {
  return type.keyAttribute === undefined ? primaryKeyOf(store, model) : [type.keyAttribute];
}

/** Text that is the same for all objects which a related field writes as one key. */
export function relatedIdentity(type: RelatedType, store: Store | undefined, object: object): string {
  const values = keyAttributesOf(type, store).map((attribute) => getPath(object, attribute));
  return identityOf(values.length === 1 ? values[0] : values);
}

import type { RelatedType } from '../contracts/field';
import type { Model, Store, Values } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import { getPath, setPath } from '../support/objects';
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

/** Whether a relation is loaded. A lazy one is a getter, which would send a query for each row. */
export function hasRelation(object: object, name: string): boolean {
  const value: unknown = name.includes('.')
    ? getPath(object, name)
    : Object.getOwnPropertyDescriptor(object, name)?.value;
  return value !== undefined && !(value instanceof Promise);
}

/** An object that has nothing but the key of `object`. */
export function referenceTo(object: object, primaryKey: string[]): Values {
  const reference = {};
  for (const property of primaryKey) setPath(reference, property, getPath(object, property));
  return reference;
}

/** The attribute that a related field takes and writes in place of the object. */
export function keyAttributeOf(type: RelatedType, label: string, store: Store | undefined, model = type.model): string {
  if (type.keyAttribute !== undefined) return type.keyAttribute;
  const [attribute, ...others] = primaryKeyOf(store, model);
  if (others.length === 0) return attribute;
  throw new DefinitionError(`${label}: its model has a composite key. Use a SlugRelatedField or a NestedField.`);
}

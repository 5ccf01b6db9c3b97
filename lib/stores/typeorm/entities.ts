import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { unstoredValuesOf } from '../../data/model/unstored-values';
import { markAsReference } from '../../core/plan/keys';
import { byColumn, isInOwnTable, keyPart, type Column } from '../sql/table';
import { getPath, isDate, isPlainObject, isRecord, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { EntityColumn, EntityTable, RelationMetadata } from './tables';

/** A real entity, so that its initializers and listeners apply. Under `entitySkipConstructor` it may need arguments. */
export function createEntity(metadata: EntityMetadata): ObjectLiteral {
  try {
    return metadata.create() as ObjectLiteral;
  } catch (error) {
    if (metadata.isAlwaysUsingConstructor) throw error;
    return metadata.create(undefined, { fromDeserializer: true }) as ObjectLiteral;
  }
}

function shallowCopy(original: object): Row {
  return Object.assign(Object.create(Object.getPrototypeOf(original) as object) as Row, original);
}

/** A copy that can be changed, embedded objects too, without touching the original. */
export function copyEntity(metadata: EntityMetadata, original: object): ObjectLiteral {
  const entity = isPlainObject(original) ? Object.assign(createEntity(metadata), original) : shallowCopy(original);
  detachEmbeddeds(metadata, entity);
  return entity;
}

export function detachEmbeddeds({ allEmbeddeds }: EntityMetadata, entity: object): void {
  for (const { propertyPath, propertyName, parentEmbeddedMetadata } of allEmbeddeds) {
    const holder = parentEmbeddedMetadata ? getPath(entity, parentEmbeddedMetadata.propertyPath) : entity;
    const embedded = getPath(entity, propertyPath);
    if (isRecord(holder) && isRecord(embedded)) holder[propertyName] = shallowCopy(embedded);
  }
}

/** Replaces what a relation holds. TypeORM's own setter would merge the new object into the loaded one. */
export function setRelated(relation: RelationMetadata, entity: object, value: unknown): void {
  const { embeddedMetadata, propertyName, isLazy } = relation;
  if (embeddedMetadata) relation.setEntityValue(entity, value);
  const holder = (embeddedMetadata ? getPath(entity, embeddedMetadata.propertyPath) : entity) as Row;
  if (!isLazy) return void (holder[propertyName] = value);
  holder[`__${propertyName}__`] = value;
  holder[`__has_${propertyName}__`] = value === undefined ? undefined : true;
  if (holder[`__promise_${propertyName}__`]) holder[`__promise_${propertyName}__`] = undefined;
}

export function referenceOf(referenced: readonly Column[], key: unknown[]): ObjectLiteral {
  const reference = {};
  referenced.forEach((column, index) => column.write(reference, key[index]));
  return markAsReference(reference);
}

/** Sets a column, and forgets a loaded relation that it no longer refers to. */
function setColumn(table: EntityTable, entity: object, column: EntityColumn, value: unknown): void {
  if (column.property !== undefined) column.write(entity, value);
  const { relationMetadata } = column.metadata;
  const loaded: unknown = relationMetadata?.getEntityValue(entity);
  if (loaded === undefined) return;
  const { ownColumns, targetColumns } = table.relations.get(relationMetadata!.propertyPath)!;
  if (identityOf(keyPart(targetColumns[ownColumns.indexOf(column)], loaded)) !== identityOf(value))
    setRelated(relationMetadata!, entity, undefined);
}

/** Puts values on an entity, keeping each relation and its foreign key column in step. Gives the columns that it set. */
export function assign(table: EntityTable, entity: object, values: Values): Set<Column> {
  const assigned = new Set<Column>();
  for (const property of Object.keys(values)) {
    const given = values[property];
    const relation = table.relations.get(property);
    const metadata = relation && table.metadata.findRelationWithPropertyPath(property)!;
    if (relation && !isInOwnTable(relation)) {
      setRelated(metadata!, entity, given);
      continue;
    }
    const columns = byColumn(table, { [property]: given });
    for (const [column, value] of columns) {
      const isAsText = typeof value === 'bigint' && !column.transform && column.holds !== 'bigint';
      setColumn(table, entity, column as EntityColumn, isAsText ? String(value) : value);
      assigned.add(column);
    }
    const isObject = given === null || (isRecord(given) && !isDate(given) && !ArrayBuffer.isView(given));
    if (relation)
      setRelated(metadata!, entity, isObject ? given : referenceOf(relation.targetColumns, [...columns.values()]));
  }
  return assigned;
}

/**
 * Shows listeners and setters the submitted values that have no column, such as a password to hash. The function that
 * it gives takes them off again, so that they are not written out with the entity.
 */
export function lendUnstored({ metadata }: EntityTable, entity: Row, values: Values): (() => void) | undefined {
  const unstored = unstoredValuesOf(values);
  if (!unstored) return undefined;
  const lent = Object.entries(unstored).filter(([name]) => !name.includes('.') && typeof entity[name] !== 'function');
  const relationId = metadata.relationIds.find(({ propertyName }) => Object.hasOwn(unstored, propertyName));
  if (relationId) {
    throw new DefinitionError(
      `${metadata.name}.${relationId.propertyName} is a @RelationId, which TypeORM does not write. Make its field readOnly, and take the key as "${relationId.relation.propertyPath}".`,
    );
  }
  const before = lent.map(([name]) => Object.getOwnPropertyDescriptor(entity, name));
  for (const [name, value] of lent) Reflect.set(entity, name, value);
  return () =>
    lent.forEach(([name, value], index) => {
      if (Object.getOwnPropertyDescriptor(entity, name)?.value !== value) return;
      if (before[index]) Object.defineProperty(entity, name, before[index]);
      else Reflect.deleteProperty(entity, name);
    });
}

/** Takes over what the database made of a column, unless the driver gives it as another type than the entity has. */
export function adopt(table: EntityTable, entity: object, column: EntityColumn, stored: unknown): void {
  const own = column.property === undefined ? undefined : getPath(entity, column.property);
  if (own === stored || stored === undefined) return;
  const kindOf = (value: unknown): string =>
    isDate(value) ? 'Date' : Array.isArray(value) ? kindOf(value[0]) : typeof value;
  const isRetyped = own !== undefined && own !== null && stored !== null && kindOf(own) !== kindOf(stored);
  if (!isRetyped) setColumn(table, entity, column, stored);
  else if (typeof own === 'number' && column.holds === 'number') setColumn(table, entity, column, Number(stored));
}

/** Takes over the columns of a freshly fetched entity, and what TypeORM computes as it loads one. */
export function refresh(table: EntityTable, entity: Row, fresh: Row | undefined): void {
  if (!fresh) return;
  const { columns, relationIds } = table.metadata;
  for (const column of table.columns)
    if (column.property && !column.isHidden) adopt(table, entity, column, getPath(fresh, column.property));
  for (const { propertyName } of relationIds) entity[propertyName] = fresh[propertyName];
  for (const column of columns)
    if (column.isVirtualProperty) column.setEntityValue(entity, column.getEntityValue(fresh));
}

export function hasLoadedValues({ relationIds, columns }: EntityMetadata): boolean {
  return relationIds.length > 0 || columns.some((column) => column.isVirtualProperty);
}

/** The other kinds of tree have paths, bounds or a closure table, which only TypeORM's own `save` maintains. */
export function refuseTree({ treeType, name }: EntityMetadata): void {
  if (!treeType || treeType === 'adjacency-list') return;
  throw new DefinitionError(
    `${name} is a ${treeType} tree, in which save cannot add or move a node. Give the DTO static create and update methods that call the tree repository's save.`,
  );
}

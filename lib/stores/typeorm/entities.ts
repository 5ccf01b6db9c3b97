import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { unstoredValuesOf } from '../../data/model/unstored-values';
import { markAsReference } from '../../core/plan/keys';
import { isInOwnTable, isKeyed, keyPart, writtenByColumn, type Column } from '../sql/table';
import { getPath, isDate, setOwn, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { foreignKeysOf, keepForeignKeys } from './foreign-keys';
import type { EntityColumn, EntityTable, RelationMetadata } from './tables';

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
  const own: Values = {};
  for (const property of Object.keys(values)) {
    const relation = table.relations.get(property);
    if (!relation || isInOwnTable(relation)) setOwn(own, property, values[property]);
    else setRelated(table.metadata.findRelationWithPropertyPath(property)!, entity, values[property]);
  }
  const written = writtenByColumn(table, own);
  for (const [column, value] of written) {
    const isAsText = typeof value === 'bigint' && !column.transform && column.holds !== 'bigint';
    setColumn(table, entity, column as EntityColumn, isAsText ? String(value) : value);
  }
  for (const property of Object.keys(own)) {
    const relation = table.relations.get(property);
    if (!relation || relation.isImplied) continue;
    const given = own[property];
    const related = given === null || isKeyed(given) ? given : referenceOf(relation.targetColumns, [given]);
    setRelated(table.metadata.findRelationWithPropertyPath(property)!, entity, related);
  }
  return new Set(written.keys());
}

/**
 * Shows listeners and setters the submitted values that have no column, such as a password to hash. The function that
 * it gives takes them off again, so that they are not written out with the entity.
 */
export function lendUnstored(
  { metadata, writeRefusals }: EntityTable,
  entity: Row,
  values: Values,
): (() => void) | undefined {
  const unstored = unstoredValuesOf(values);
  if (!unstored) return undefined;
  const lent = Object.entries(unstored).filter(([name]) => !name.includes('.') && typeof entity[name] !== 'function');
  const relationId = metadata.relationIds.find(({ propertyName }) => Object.hasOwn(unstored, propertyName));
  if (relationId) throw new DefinitionError(writeRefusals![relationId.propertyName]);
  const before = lent.map(([name]) => Object.getOwnPropertyDescriptor(entity, name));
  for (const [name, value] of lent) Reflect.set(entity, name, value);
  return () =>
    lent.forEach(([name, value], index) => {
      if (Object.getOwnPropertyDescriptor(entity, name)?.value !== value) return;
      if (before[index]) Object.defineProperty(entity, name, before[index]);
      else Reflect.deleteProperty(entity, name);
    });
}

/**
 * Takes over what the database made of a column, unless the driver gives it as another type than the entity has. Gives
 * whether the entity now has that very value.
 */
export function adopt(table: EntityTable, entity: object, column: EntityColumn, stored: unknown): boolean {
  const own = column.property === undefined ? undefined : getPath(entity, column.property);
  if (own === stored || stored === undefined) return own === stored;
  const kindOf = (value: unknown): string =>
    isDate(value) ? 'Date' : Array.isArray(value) ? kindOf(value[0]) : typeof value;
  const isRetyped = own !== undefined && own !== null && stored !== null && kindOf(own) !== kindOf(stored);
  if (!isRetyped) setColumn(table, entity, column, stored);
  else if (typeof own === 'number' && column.holds === 'number') setColumn(table, entity, column, Number(stored));
  return !isRetyped;
}

/** Takes over the columns of a freshly fetched entity, and what TypeORM computes as it loads one. Gives what `adopt` does. */
export function refresh(table: EntityTable, entity: Row, fresh: Row | undefined): boolean {
  if (!fresh) return false;
  const { columns, relationIds } = table.metadata;
  const shown = table.columns.filter((column) => column.property && !column.isHidden);
  const adopted = shown.map((column) => adopt(table, entity, column, getPath(fresh, column.property!)));
  keepForeignKeys(entity, foreignKeysOf(fresh));
  for (const { propertyName } of relationIds) entity[propertyName] = fresh[propertyName];
  for (const column of columns)
    if (column.isVirtualProperty) column.setEntityValue(entity, column.getEntityValue(fresh));
  return !adopted.includes(false);
}

export function hasLoadedValues({ relationIds, columns }: EntityMetadata): boolean {
  return relationIds.length > 0 || columns.some((column) => column.isVirtualProperty);
}

import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../contracts/store';
import { getPath, isPlainObject, isRecord, type Row } from '../support/objects';
import { byColumn, keyPart, linkedRelation } from './tables';
import type { Column } from '../sql/statement';

/** A real entity, so that its initializers and listeners apply. */
export function createEntity(metadata: EntityMetadata): ObjectLiteral {
  return metadata.create() as ObjectLiteral;
}

/** A copy that can be changed, embedded objects too, without touching the original. */
export function copyEntity(metadata: EntityMetadata, original: object): ObjectLiteral {
  // The original may be of a subclass, or a plain object.
  const prototype = Object.getPrototypeOf(isPlainObject(original) ? createEntity(metadata) : original) as object;
  const entity = Object.assign(Object.create(prototype) as Row, original);
  for (const { propertyPath, propertyName, parentEmbeddedMetadata } of metadata.allEmbeddeds) {
    const holder = parentEmbeddedMetadata ? getPath(entity, parentEmbeddedMetadata.propertyPath) : entity;
    const embedded = getPath(entity, propertyPath);
    if (!isRecord(holder) || !isRecord(embedded)) continue;
    holder[propertyName] = Object.assign(Object.create(Object.getPrototypeOf(embedded) as object) as Row, embedded);
  }
  return entity;
}

/** Puts values on an entity, keeping each relation and its foreign key column in step. Gives them by column. */
export function assign(metadata: EntityMetadata, entity: ObjectLiteral, values: Values): Map<Column, unknown> {
  const assigned = new Map<Column, unknown>();
  for (const [property, given] of Object.entries(values)) {
    const relation = metadata.findRelationWithPropertyPath(property);
    if (linkedRelation(metadata, property)) {
      relation!.setEntityValue(entity, given);
      continue;
    }
    const columns = byColumn(metadata, { [property]: given });
    for (const [column, own] of columns) {
      const value = typeof own === 'bigint' && !column.transformer ? String(own) : own;
      assigned.set(column, value);
      if (!column.isVirtual) column.setEntityValue(entity, value);
      const loaded: unknown = relation ? undefined : column.relationMetadata?.getEntityValue(entity);
      if (loaded !== undefined && keyPart(column, loaded) !== value)
        column.relationMetadata!.setEntityValue(entity, undefined);
    }
    relation?.setEntityValue(entity, given === null || isRecord(given) ? given : referenceOf(columns));
  }
  return assigned;
}

function referenceOf(foreignKey: Map<Column, unknown>): ObjectLiteral {
  const reference = {};
  for (const [column, value] of foreignKey) column.referencedColumn!.setEntityValue(reference, value);
  return reference;
}

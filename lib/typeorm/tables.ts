import type { EntityMetadata } from 'typeorm';
import type { ModelInfo, RelationInfo, Values } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import { suggest } from '../support/names';
import { getOrCreate, isDate, isRecord } from '../support/objects';
import type { Column, Relation } from '../sql/statement';

const descriptions = new WeakMap<EntityMetadata, ModelInfo>();

export function describeEntity(metadata: EntityMetadata): ModelInfo {
  return getOrCreate(descriptions, metadata, () => ({
    primaryKey: metadata.primaryColumns.map((column) => column.propertyPath),
    generatesKey: metadata.primaryColumns.some((column) => column.isGenerated || column.default !== undefined),
    columns: storedColumns(metadata)
      .filter((column) => !column.isVirtual)
      .map((column) => column.propertyPath),
    relations: Object.fromEntries(
      metadata.relations.map((relation) => [relation.propertyPath, describeRelation(relation)]),
    ),
  }));
}

export function storedColumns({ columns }: EntityMetadata): Column[] {
  return columns.filter((column) => !column.isVirtualProperty);
}

function describeRelation(relation: Relation): RelationInfo {
  const holder = relation.isOneToMany || relation.isOneToOneNotOwner ? relation.inverseRelation : undefined;
  const referenced = relation.isManyToMany
    ? []
    : (holder ?? relation).joinColumns.map((column) => column.referencedColumn!);
  return {
    kind: relation.relationType,
    model: relation.inverseEntityMetadata.target,
    heldBy: holder?.propertyPath,
    references: referenced.every((column) => column.isPrimary)
      ? undefined
      : referenced.map((column) => column.propertyPath),
  };
}

/** A relation whose links are stored outside the entity's own table. */
export function linkedRelation(metadata: EntityMetadata, property: string): Relation | undefined {
  const relation = metadata.findRelationWithPropertyPath(property);
  return relation?.isWithJoinColumn ? undefined : relation;
}

/** The columns that hold a property: its own, or the foreign key of a relation. */
export function columnsOf(metadata: EntityMetadata, property: string): Column[] {
  const relation = metadata.findRelationWithPropertyPath(property);
  if (relation?.isWithJoinColumn) return relation.joinColumns;
  const column = storedColumns(metadata).find((candidate) => candidate.propertyPath === property);
  if (column) return [column];
  const known = [
    ...describeEntity(metadata).columns,
    ...metadata.relationsWithJoinColumns.map((one) => one.propertyPath),
  ];
  throw new DefinitionError(`${metadata.name} has no column "${property}". ${suggest(property, known)}`);
}

/** The values by column. A related object gives way to its key. */
export function byColumn(metadata: EntityMetadata, values: Values): Map<Column, unknown> {
  const result = new Map<Column, unknown>();
  for (const [property, value] of Object.entries(values)) {
    for (const column of columnsOf(metadata, property)) {
      const own: unknown = column.referencedColumn ? keyPart(column, value) : value;
      // TypeORM would drop the condition, or the assignment, without a word.
      if (own === undefined)
        throw new DefinitionError(`${metadata.name}.${property} is undefined, or is an object without its key.`);
      result.set(column, own);
    }
  }
  return result;
}

/** What a foreign key column holds for a related object, or for a bare key. */
export function keyPart(column: Column, related: unknown): unknown {
  const isObject = isRecord(related) && !isDate(related) && !ArrayBuffer.isView(related);
  return isObject ? column.referencedColumn!.getEntityValue(related) : related;
}

export function primaryValues({ primaryColumns, name }: EntityMetadata, entity: object): unknown[] {
  const values = primaryColumns.map((column): unknown => column.getEntityValue(entity));
  if (values.every((value) => value !== undefined && value !== null)) return values;
  throw new DefinitionError(`The stored ${name} lacks its primary key. Pass an instance that was fetched with it.`);
}

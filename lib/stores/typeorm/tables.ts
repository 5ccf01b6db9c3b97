import type { DataSource, EntityMetadata } from 'typeorm';
import { dayOf, familyOf } from '../../data/model/column-types';
import type { Column, Relation, Table } from '../sql/table';
import { getOrCreate, isDate } from '../../core/support/objects';
import { columnTypeOf } from './column-types';

export type ColumnMetadata = EntityMetadata['columns'][number];
export type RelationMetadata = EntityMetadata['relations'][number];

type ForeignKeyMetadata = EntityMetadata['foreignKeys'][number];

export interface EntityColumn extends Column {
  readonly metadata: ColumnMetadata;
}

export interface EntityTable extends Table {
  readonly metadata: EntityMetadata;
  readonly columns: readonly EntityColumn[];
}

const tables = new WeakMap<EntityMetadata, EntityTable>();
const columns = new WeakMap<ColumnMetadata, EntityColumn>();

export function tableOf(metadata: EntityMetadata, dataSource: DataSource): EntityTable {
  return getOrCreate(tables, metadata, () => {
    const own = (column: ColumnMetadata): EntityColumn => columnOf(column, dataSource);
    const { primaryColumns, deleteDateColumn, discriminatorColumn, childEntityMetadatas } = metadata;
    const indexes = [...metadata.uniques, ...metadata.indices.filter((index) => index.isUnique)];
    const isChild = discriminatorColumn && metadata.parentEntityMetadata;
    return {
      metadata,
      model: metadata.target,
      name: metadata.name,
      path: metadata.tablePath.split('.'),
      columns: metadata.columns.filter((column) => !column.isVirtualProperty).map(own),
      virtualColumns: metadata.columns
        .filter((column) => column.isVirtualProperty && column.query)
        .map((column) => ({ ...own(column), isNullable: true, query: column.query! })),
      primaryKey: primaryColumns.map(own),
      generatesKey: primaryColumns.some((column) => column.isGenerated || column.default !== undefined),
      uniqueIndexes: indexes.map((index) => ({
        name: index.name,
        columns: index.columns.map(own),
        where: 'where' in index ? index.where : undefined,
      })),
      relations: new Map(
        [
          ...metadata.relations.map((one) => relationOf(one, dataSource)),
          ...bareForeignKeys(metadata).map((key) => impliedRelation(key, dataSource)),
        ].map((one) => [one.property, one]),
      ),
      ...refusalsOf(metadata),
      checks: metadata.checks,
      dependents: dependentsOf(metadata, dataSource),
      subtypes: childEntityMetadatas.map(({ target }) => target),
      deletedAt: deleteDateColumn && own(deleteDateColumn),
      discriminator: isChild && {
        column: own(discriminatorColumn),
        values: [metadata, ...childEntityMetadatas].map(({ discriminatorValue }) => discriminatorValue),
      },
    };
  });
}

/** What only TypeORM's own `save` can write: a tree's paths, bounds or closure table. A `@RelationId` is never written. */
function refusalsOf({
  name,
  treeType,
  treeParentRelation,
  relationIds,
}: EntityMetadata): Pick<Table, 'insertRefusal' | 'writeRefusals'> {
  const writeRefusals = Object.fromEntries(
    relationIds.map(({ propertyName, relation }) => [
      propertyName,
      `${name}.${propertyName} is a @RelationId, which TypeORM does not write. Make its field readOnly, and take the key as "${relation.propertyPath}".`,
    ]),
  );
  if (!treeType || treeType === 'adjacency-list') return { writeRefusals };
  const refusal = `${name} is a ${treeType} tree, in which save cannot add or move a node. Give the DTO static create and update methods that call the tree repository's save.`;
  const { propertyPath, inverseRelation, joinColumns = [] } = treeParentRelation ?? {};
  for (const property of [
    propertyPath,
    inverseRelation?.propertyPath,
    ...joinColumns.map((column) => column.propertyPath),
  ])
    if (property) writeRefusals[property] = refusal;
  return { insertRefusal: refusal, writeRefusals };
}

/** Those that `@ForeignKey` declares, and no relation stands for. */
function bareForeignKeys({
  foreignKeys,
  relationsWithJoinColumns,
  isJunction,
  isClosureJunction,
}: EntityMetadata): ForeignKeyMetadata[] {
  const standsFor = (relation: RelationMetadata, key: ForeignKeyMetadata): boolean =>
    relation.inverseEntityMetadata.tablePath === key.referencedEntityMetadata.tablePath &&
    key.columns.every(({ databaseName }) =>
      relation.joinColumns.some((column) => column.databaseName === databaseName),
    );
  return isJunction || isClosureJunction
    ? []
    : foreignKeys.filter((key) => !relationsWithJoinColumns.some((relation) => standsFor(relation, key)));
}

function impliedName({ columns, referencedEntityMetadata }: ForeignKeyMetadata): string {
  return `${columns.map(({ propertyName }) => propertyName).join('+')}:${referencedEntityMetadata.name}`;
}

function impliedRelation(key: ForeignKeyMetadata, dataSource: DataSource): Relation {
  const own = (all: ColumnMetadata[]): Column[] => all.map((column) => columnOf(column, dataSource));
  return {
    property: impliedName(key),
    kind: 'many-to-one',
    isImplied: true,
    get target() {
      return tableOf(key.referencedEntityMetadata, dataSource);
    },
    ownColumns: own(key.columns),
    targetColumns: own(key.referencedColumns),
  };
}

function dependentsOf({ tablePath }: EntityMetadata, { entityMetadatas }: DataSource): Table['dependents'] {
  return entityMetadatas
    .flatMap((metadata) =>
      [
        ...metadata.relationsWithJoinColumns.map((one) => ({
          relation: one.propertyPath,
          target: one.inverseEntityMetadata,
          action: realAction(metadata, one),
        })),
        ...bareForeignKeys(metadata).map((key) => ({
          relation: impliedName(key),
          target: key.referencedEntityMetadata,
          action: key.onDelete,
        })),
      ].map((reference) => ({ ...reference, model: metadata.target })),
    )
    .filter(({ target, action }) => target.tablePath === tablePath && (action === 'CASCADE' || action === 'SET NULL'))
    .map(({ model, relation, action }) => ({ model, relation, onDelete: action === 'CASCADE' ? 'cascade' : 'unlink' }));
}

/** A `@ForeignKey` on the relation's columns outranks what the relation says. */
function realAction({ foreignKeys }: EntityMetadata, relation: RelationMetadata): RelationMetadata['onDelete'] {
  const key = foreignKeys.find(
    ({ columns, referencedEntityMetadata }) =>
      referencedEntityMetadata === relation.inverseEntityMetadata &&
      columns.every((column) => relation.joinColumns.includes(column)),
  );
  return key?.onDelete ?? relation.onDelete;
}

function relationOf(relation: RelationMetadata, dataSource: DataSource): Relation {
  const own = (all: ColumnMetadata[]): Column[] => all.map((column) => columnOf(column, dataSource));
  const referenced = (all: ColumnMetadata[]): Column[] => own(all.map((column) => column.referencedColumn!));
  const holder = relation.isOneToMany || relation.isOneToOneNotOwner ? relation.inverseRelation : undefined;
  const junction = relation.isManyToMany ? relation.junctionEntityMetadata : undefined;
  const sides = junction ? [junction.ownerColumns, junction.inverseColumns] : [];
  const [near, far] = relation.isOwning ? sides : sides.reverse();
  const { joinColumns } = holder ?? relation;
  return {
    property: relation.propertyPath,
    kind: relation.relationType,
    get target() {
      return tableOf(relation.inverseEntityMetadata, dataSource);
    },
    heldBy: holder?.propertyPath,
    ownColumns: junction ? referenced(near) : holder ? referenced(joinColumns) : own(joinColumns),
    targetColumns: junction ? referenced(far) : holder ? own(joinColumns) : referenced(joinColumns),
    junction: junction && { path: junction.tablePath.split('.'), ownColumns: own(near), targetColumns: own(far) },
  };
}

function columnOf(metadata: ColumnMetadata, { driver }: DataSource): EntityColumn {
  return getOrCreate(columns, metadata, () => {
    // A foreign key column uses the type of the column that it references.
    const source = metadata.referencedColumn ?? metadata;
    const { prototype } = (source.target ?? {}) as { prototype?: object };
    const type = columnTypeOf(
      { ...source, array: source.isArray, type: source.generationStrategy === 'uuid' ? 'uuid' : source.type },
      prototype && Reflect.getMetadata('design:type', prototype, source.propertyName),
    );
    const property = metadata.isVirtual ? undefined : metadata.propertyPath;
    const column: EntityColumn = {
      ...type,
      metadata,
      property,
      name: metadata.databaseName,
      isNullable: metadata.isNullable,
      isVersion: metadata.isVersion,
      hasDefault:
        metadata.default !== undefined ||
        metadata.isGenerated ||
        metadata.isVersion ||
        metadata.isCreateDate ||
        metadata.isUpdateDate,
      isHidden: !metadata.isSelect,
      ignoresCase: type.type === 'citext' || metadata.collation?.toUpperCase() === 'NOCASE',
      read: (row): unknown => metadata.getEntityValue(row),
      write: (row, value) => void metadata.setEntityValue(row, value),
      toDatabase: (value): unknown => driver.preparePersistentValue(withDaysAsText(column, value), source),
      fromDatabase: (raw): unknown => driver.prepareHydratedValue(raw, source),
    };
    return column;
  });
}

/** TypeORM would write a `Date` as its day in the zone of the process. */
export function withDaysAsText(column: Column, value: unknown): unknown {
  if (typeof value !== 'object' || column.transform || familyOf(column.type) !== 'date') return value;
  const asText = (day: unknown): unknown => (isDate(day) ? dayOf(day) : day);
  return Array.isArray(value) ? value.map(asText) : asText(value);
}

import { familyOf } from '../../data/model/column-types';
import type {
  ColumnDescription,
  ModelDescription,
  RelationDescription,
  UniqueIndex,
} from '../../data/model/description';
import { sampleOf } from '../../core/plan/defaults';
import { getOwn, lineageOf, type Row } from '../../core/support/objects';
import { columnTypeOf } from './column-types';
import { relatedEntity, type DeclaredColumn, type DeclaredEntity, type DeclaredRelation } from './declared-entity';

const TYPES_OF_MODES: Record<string, unknown> = {
  createDate: Date,
  updateDate: Date,
  deleteDate: Date,
  version: Number,
};

export function describeEntity(entity: DeclaredEntity): ModelDescription {
  const { model, name, rowClass, columns, relations, embeddeds, relationIds } = entity;
  const prototypes = rowClass ? lineageOf(rowClass).map((type) => type.prototype as object) : [];
  const members = prototypes.flatMap((prototype) => Object.entries(Object.getOwnPropertyDescriptors(prototype)));
  const getters = members.filter(([, member]) => 'get' in member).map(([property]) => property);
  const described: RelationDescription[] = relations.map((relation) =>
    describeRelation(entity, relation, () => described),
  );
  return {
    model,
    name,
    rowClass,
    columns: columns.map((column) => describeColumn(entity, column)),
    relations: described,
    embeddeds: embeddeds.map(({ property, entity: inner }) => ({ property, description: describeEntity(inner) })),
    primaryKey: primaryKeyOf(entity),
    uniqueIndexes: uniqueIndexesOf(entity),
    computed: [...getters, ...relationIds.map(({ property }) => property)],
  };
}

function primaryKeyOf({ columns }: DeclaredEntity): string[] {
  return columns.filter(({ options }) => options.primary).map(({ property }) => property);
}

function describeColumn(
  { rowClass, discriminators }: DeclaredEntity,
  { property, mode, options, generation }: DeclaredColumn,
): ColumnDescription {
  const reflected: unknown = rowClass && Reflect.getMetadata('design:type', rowClass.prototype as object, property);
  const type = columnTypeOf(
    { ...options, type: generation === 'uuid' ? 'uuid' : (options.type ?? TYPES_OF_MODES[mode]) },
    reflected,
  );
  const initial = rowClass && getOwn(sampleOf(rowClass), property);
  const isConstant = (value: unknown): boolean => value !== undefined && value !== null && typeof value !== 'function';
  // A column's default is in the database's terms.
  const stored: unknown =
    isConstant(options.default) && type.transform ? type.transform.from(options.default) : options.default;
  const fallback = initial ?? stored;
  return {
    ...type,
    property,
    isNullable: options.nullable || mode === 'deleteDate',
    hasDefault: options.default !== undefined || isConstant(initial),
    default: !isConstant(fallback) ? undefined : typeof fallback === 'bigint' ? String(fallback) : fallback,
    isGenerated:
      mode !== 'regular' ||
      discriminators.includes(property) ||
      generation !== undefined ||
      options.insert === false ||
      options.asExpression !== undefined,
    isVersion: mode === 'version',
    isHidden: options.select === false,
    isCreateOnly: options.update === false,
    comment: options.comment,
    // TypeORM gives a varchar this length there, and a decimal without a precision is made as (10, 0), whatever its scale.
    onMySql:
      type.type === 'varchar' && !type.length
        ? { length: 255 }
        : familyOf(type.type) === 'decimal' && !type.precision
          ? { precision: 10, scale: 0 }
          : undefined,
  };
}

function hasForeignKey({ kind, joinColumns }: DeclaredRelation): boolean {
  return kind === 'many-to-one' || (kind === 'one-to-one' && joinColumns.length > 0);
}

/** A naming strategy may spell a name differently, and there is no connection yet to ask. */
function plain(name: string): string {
  return name.replace(/["'()_`\s]/g, '').toLowerCase();
}

function describeRelation(
  entity: DeclaredEntity,
  relation: DeclaredRelation,
  siblings: () => RelationDescription[],
): RelationDescription {
  const { property, kind, isNullable, joinColumns } = relation;
  const pick = (chooser: unknown): unknown =>
    typeof chooser === 'function' ? (chooser as (map: Row) => unknown)(pathMap(entity)) : chooser;
  let foreignKey: RelationDescription['foreignKey'] | undefined;

  /** As TypeORM finds it: the column that has the join column's name, which by default is the relation's and the key's. */
  function findForeignKey(): RelationDescription['foreignKey'] {
    const named = joinColumns.flatMap((join) => join.referencedColumnName ?? []);
    return (named.length > 0 ? named : relatedKey()).map((references) => {
      const join = joinColumns.find(
        ({ name, referencedColumnName = references }) => name && referencedColumnName === references,
      );
      const wanted = plain(join?.name ?? property + references);
      return {
        references,
        column: entity.columns.find((column) => plain(column.options.name ?? column.property) === wanted)?.property,
      };
    });
  }
  function relatedKey(): string[] {
    try {
      return primaryKeyOf(relatedEntity(entity, relation));
    } catch {
      // A DTO that lists this relation is told that its entity is missing. Others need not care.
      return [];
    }
  }

  return {
    property,
    kind,
    isNullable,
    isOwner: hasForeignKey(relation) || relation.hasJoinTable,
    target: () => describeEntity(relatedEntity(entity, relation)),
    get foreignKey() {
      return (foreignKey ??= hasForeignKey(relation) ? findForeignKey() : []);
    },
    // Without a constraint, and on a column that also refers to something else, as in a polymorphic relation.
    get isLoose() {
      const column = this.foreignKey.length === 1 && !relation.hasConstraint ? this.foreignKey[0].column : undefined;
      const sharesColumn = (other: RelationDescription): boolean =>
        other.property !== property && other.foreignKey.length === 1 && other.foreignKey[0].column === column;
      return column !== undefined && siblings().some(sharesColumn);
    },
    keyCopy: entity.relationIds.find((one) => pick(one.relation) === property)?.property,
  };
}

function uniqueIndexesOf(entity: DeclaredEntity): UniqueIndex[] {
  const { columns, relations, uniques } = entity;
  const isKeyChosen = !columns.some(({ options, generation }) => options.primary && generation);
  const implied = [
    ...(isKeyChosen ? [primaryKeyOf(entity)] : []),
    ...columns.filter(({ options }) => options.unique).map(({ property }) => [property]),
    ...relations.filter((one) => one.kind === 'one-to-one' && hasForeignKey(one)).map(({ property }) => [property]),
  ];
  // A new row is known to fall under the index that only leaves out soft-deleted rows.
  const deletedAt = columns.filter(({ mode }) => mode === 'deleteDate');
  const liveConditions = deletedAt
    .flatMap(({ property, options }) => [property, options.name ?? property])
    .map((name) => `${plain(name)}isnull`);
  const declared = uniques.map(({ columns: given = [], where }) => {
    const chosen = typeof given === 'function' ? given(pathMap(entity)) : given;
    const properties = Array.isArray(chosen) ? chosen.map(String) : Object.keys(chosen);
    return { properties, isPartial: Boolean(where) && !liveConditions.includes(plain(where!)) };
  });
  return [...implied.map((properties) => ({ properties })), ...declared].filter(
    ({ properties }) => properties.length > 0,
  );
}

/** What TypeORM hands to `@Unique((entity) => [entity.a])`: the entity's shape, with each property's path as its value. */
function pathMap({ columns, relations, embeddeds }: DeclaredEntity, prefix = ''): Row {
  return Object.fromEntries<unknown>([
    ...[...columns, ...relations].map(({ property }) => [property, prefix + property] as const),
    ...embeddeds.map(({ property, entity }) => [property, pathMap(entity, `${prefix}${property}.`)] as const),
  ]);
}

import { EntitySchema, getMetadataArgsStorage } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import { lineageOf, toList, type Class } from '../../core/support/objects';

type Storage = ReturnType<typeof getMetadataArgsStorage>;
export type ColumnOptions = Storage['columns'][number]['options'];

export interface DeclaredColumn {
  property: string;
  mode: string;
  options: ColumnOptions;
  generation: string | undefined;
}

export interface DeclaredRelation {
  property: string;
  kind: Storage['relations'][number]['relationType'];
  /** A class, a schema or a name, or a function that gives one. */
  target: unknown;
  isNullable: boolean;
  hasJoinTable: boolean;
  hasConstraint: boolean;
  joinColumns: { name?: string; referencedColumnName?: string }[];
}

/** What an entity's decorators or its schema say, in one form. It needs no connection. */
export interface DeclaredEntity {
  model: Class | EntitySchema | string;
  name: string;
  rowClass: Class | undefined;
  columns: DeclaredColumn[];
  relations: DeclaredRelation[];
  embeddeds: { property: string; entity: DeclaredEntity }[];
  uniques: { columns: Storage['indices'][number]['columns']; where?: string }[];
  /** The name of the column that tells the classes of single-table inheritance apart. */
  discriminators: string[];
  /** `relation` is a name, or a function that picks the relation from the entity. */
  relationIds: { property: string; relation: unknown }[];
}

/** Schemas refer to each other by name, and TypeORM keeps no list of them. */
const schemas = new Map<unknown, EntitySchema>();

export function isSchema(value: unknown): value is EntitySchema {
  return value instanceof EntitySchema;
}

export function noteSchemas(entities: unknown[]): void {
  for (const schema of entities.filter(isSchema)) {
    const { name, target = name } = schema.options;
    schemas.set(name, schema).set(target, schema);
  }
}

export function declaredEntity(entity: Class | EntitySchema): DeclaredEntity {
  const schema = isSchema(entity) ? entity : schemas.get(entity);
  return schema ? fromSchema(schema) : fromDecorators(entity as Class);
}

export function relatedEntity(owner: DeclaredEntity, { property, target }: DeclaredRelation): DeclaredEntity {
  const isThunk = typeof target === 'function' && !/^class\b/.test(Function.prototype.toString.call(target));
  const given: unknown = isThunk ? (target as () => unknown)() : target;
  const table = getMetadataArgsStorage().tables.find(
    (one) => one.name === given || (one.target as Class).name === given,
  );
  const [schema, decorated] = [schemas.get(given), table?.target];
  const found =
    typeof given === 'string' ? (isSchema(owner.model) ? (schema ?? decorated) : (decorated ?? schema)) : given;
  if (typeof found === 'function' || isSchema(found)) return declaredEntity(found as Class);
  // The store knows it by that name, and will be asked for its key.
  if (typeof given === 'string' && isSchema(owner.model))
    return { ...fromSchema(new EntitySchema({ name: given, columns: {} })), model: given };
  throw new DefinitionError(
    `${owner.name}.${property}: the related entity is not loaded. Import it before the DTO is used.`,
  );
}

function fromDecorators(type: Class): DeclaredEntity {
  const storage = getMetadataArgsStorage();
  const own = <Args extends { target?: unknown }>(all: readonly Args[]): Args[] =>
    lineageOf(type).flatMap((ancestor) => all.filter((args) => args.target === ancestor));
  // A subclass's declaration replaces its parent's.
  const latest = <Args extends { target: unknown; propertyName: string }>(all: readonly Args[]): Args[] => [
    ...new Map(own(all).map((args) => [args.propertyName, args])).values(),
  ];
  const [generations, joinColumns, joinTables] = [
    latest(storage.generations),
    own(storage.joinColumns),
    own(storage.joinTables),
  ];

  return {
    model: type,
    name: type.name,
    rowClass: type,
    columns: latest(storage.columns).map(({ propertyName: property, mode, options }) => ({
      property,
      mode,
      options,
      generation: generations.find((one) => one.propertyName === property)?.strategy,
    })),
    relations: latest(storage.relations).map(({ propertyName: property, relationType, type: target, options }) => {
      const joins = joinColumns.filter((join) => join.propertyName === property);
      return {
        property,
        kind: relationType,
        target,
        isNullable: options.nullable !== false,
        hasConstraint: options.createForeignKeyConstraints !== false,
        hasJoinTable: joinTables.some((join) => join.propertyName === property),
        joinColumns: joins.filter((join) => join.target === joins.at(-1)!.target),
      };
    }),
    embeddeds: latest(storage.embeddeds).map((one) => ({
      property: one.propertyName,
      entity: fromDecorators(one.type() as Class),
    })),
    uniques: [
      ...own(storage.uniques),
      ...own(storage.indices).filter((index) => index.unique),
    ] as DeclaredEntity['uniques'],
    discriminators: own(storage.inheritances).map(({ column }) => column?.name ?? 'type'),
    relationIds: own(storage.relationIds).map(({ propertyName, relation }) => ({ property: propertyName, relation })),
  };
}

const MODES = {
  createDate: 'createDate',
  updateDate: 'updateDate',
  deleteDate: 'deleteDate',
  version: 'version',
  treeLevel: 'treeLevel',
  virtualProperty: 'virtual-property',
};

function fromSchema(schema: EntitySchema): DeclaredEntity {
  const {
    name,
    target,
    columns,
    relations = {},
    embeddeds = {},
    uniques = [],
    indices = [],
    inheritance,
    relationIds = {},
  } = schema.options;
  const entriesOf = <Value>(all: Record<string, Value | undefined>): [string, Value][] =>
    Object.entries(all) as [string, Value][];
  const discriminator = typeof inheritance?.column === 'object' ? inheritance.column.name : inheritance?.column;
  return {
    model: schema,
    name,
    rowClass: target as Class | undefined,
    columns: entriesOf(columns).map(([property, options]) => ({
      property,
      mode: Object.entries(MODES).find(([flag]) => options[flag as keyof typeof options])?.[1] ?? 'regular',
      options: options,
      generation: options.generated === true ? 'increment' : options.generated || undefined,
    })),
    relations: entriesOf(relations).map(
      ([property, { type, target: related, nullable, joinTable, joinColumn, createForeignKeyConstraints }]) => ({
        property,
        kind: type,
        target: related,
        isNullable: nullable !== false,
        hasConstraint: createForeignKeyConstraints !== false,
        hasJoinTable: Boolean(joinTable),
        joinColumns: joinColumn === true ? [{}] : toList(joinColumn || []),
      }),
    ),
    embeddeds: entriesOf(embeddeds).map(([property, embedded]) => ({ property, entity: fromSchema(embedded.schema) })),
    uniques: [...uniques, ...indices.filter((index) => index.unique)] as DeclaredEntity['uniques'],
    discriminators: inheritance ? [discriminator ?? 'type'] : [],
    relationIds: entriesOf(relationIds).map(([property, { relationName }]) => ({ property, relation: relationName })),
  };
}

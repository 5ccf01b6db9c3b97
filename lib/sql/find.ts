import type { EntityManager, EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { KeyQuery, Match } from '../contracts/store';
import type { Row } from '../support/objects';
import { identityOf } from '../support/values';
import { typeName } from '../typeorm/column-types';
import { byColumn, columnsOf, primaryValues } from '../typeorm/tables';
import { isText, KEYS, KeyTable, type KeySet } from './key-table';
import { comparableValue, MALFORMED } from './comparable-values';
import { chunksOf, Sql, type Column } from './statement';

export const ENTITY = 'fw_row';

type Builder = SelectQueryBuilder<ObjectLiteral>;

export async function find(manager: EntityManager, metadata: EntityMetadata, query: KeyQuery): Promise<Match[]> {
  const matches = query.keys.map((): Match => ({ rows: [] }));
  if (matches.length === 0) return matches;
  const sql = new Sql(manager);
  const layout = [...byColumn(metadata, query.keys[0])];
  const columns = layout.filter(([, value]) => value !== null).map(([column]) => column);
  const nullColumns = layout.filter(([, value]) => value === null).map(([column]) => column);
  const caselessColumns = query.ignoreCase.flatMap((property) => columnsOf(metadata, property)).filter(isText);

  const askable = query.keys.flatMap((key, index) => {
    const given = byColumn(metadata, key);
    const values = columns.map((column) => comparableValue(sql, column, given.get(column)));
    if (values.includes(MALFORMED)) matches[index].malformed = true;
    return values.some((value) => typeof value === 'symbol') ? [] : [{ index, values }];
  });
  for (const keys of chunksOf(askable, columns.length + caselessColumns.length, 2000)) {
    const set = { metadata, columns, nullColumns, caselessColumns, keys };
    if (query.purpose === 'unique') await findHolders(new Sql(manager), set, matches);
    else for (const [index, entity] of await findEntities(manager, set)) matches[index].rows.push(entity);
  }
  return matches;
}

/** Fetches stored entities again, soft-deleted ones too. Gives one per object, or `undefined` where the row is gone. */
export async function refetch(
  manager: EntityManager,
  metadata: EntityMetadata,
  objects: object[],
  extend: (builder: Builder) => void,
): Promise<(ObjectLiteral | undefined)[]> {
  const sql = new Sql(manager);
  const columns = metadata.primaryColumns;
  const all = objects.map((object, index) => ({
    index,
    values: primaryValues(metadata, object).map((value, position) => sql.prepare(columns[position], value)),
  }));
  const found = new Array<ObjectLiteral | undefined>(objects.length).fill(undefined);
  for (const keys of chunksOf(all, columns.length, 2000)) {
    const set = { metadata, columns, nullColumns: [], caselessColumns: [], keys };
    const entities = await findEntities(manager, set, (builder) => {
      extend(builder);
      // After the joins, which then still leave out soft-deleted rows.
      builder.withDeleted();
    });
    for (const [index, entity] of entities) found[index] = entity;
  }
  return found;
}

async function findEntities(
  manager: EntityManager,
  set: KeySet,
  extend?: (builder: Builder) => void,
): Promise<[number, ObjectLiteral][]> {
  const sql = new Sql(manager);
  const table = new KeyTable(sql, set);
  const builder = manager
    .createQueryBuilder(set.metadata.target, ENTITY)
    .innerJoin(table.source(), KEYS, table.condition(ENTITY))
    .addSelect(table.index, 'fw_index')
    .setParameters(sql.parameters);
  extend?.(builder);
  const pairs = await rowsWithEntities(sql, set.metadata, builder);
  // A join with a to-many relation repeats each row.
  const distinct = new Map(
    pairs.map(({ raw, entity, identity }) => [`${raw.fw_index as number} ${identity}`, { raw, entity }]),
  );
  return [...distinct.values()].map(({ raw, entity }) => [Number(raw.fw_index), entity]);
}

/** Runs a query, and pairs each raw row with the entity that TypeORM made of it. */
export async function rowsWithEntities(
  sql: Sql,
  metadata: EntityMetadata,
  builder: Builder,
): Promise<{ raw: Row; entity: ObjectLiteral; identity: string }[]> {
  const { primaryColumns } = metadata;
  primaryColumns.forEach((column, position) => builder.addSelect(sql.column(column, ENTITY), `fw_key${position}`));
  const { raw, entities } = await builder.getRawAndEntities<Row>();
  const byKey = new Map(entities.map((entity) => [identityOf(primaryValues(metadata, entity)), entity]));
  return raw.map((row) => {
    const identity = identityOf(
      primaryColumns.map((column, position) => sql.hydrate(column, row[`fw_key${position}`])),
    );
    return { raw: row, entity: byKey.get(identity)!, identity };
  });
}

/** Finds the keys of the rows that a unique index would hold against these values. */
async function findHolders(sql: Sql, set: KeySet, matches: Match[]): Promise<void> {
  const { metadata, columns, keys } = set;
  const { primaryColumns, tableName } = metadata;
  const keyTable = new KeyTable(sql, set);
  const wanted = `${keyTable.source()} ${sql.name(KEYS)}`;
  const stored = `${sql.table(metadata)} ${sql.name(tableName)}`;
  const condition = [keyTable.condition(tableName), ...indexPredicate(sql, set)].join(' AND ');
  const selected = [
    `${keyTable.index} AS fw_index`,
    ...primaryColumns.map((column, position) => `${sql.column(column, tableName)} AS fw_key${position}`),
    ...columns.flatMap((column, position) =>
      sql.dialect === 'mysql' && isText(column) ? `${weightOf(keyTable.value(position))} AS fw_weight${position}` : [],
    ),
  ];
  // SQLite keeps the order of a CROSS JOIN. MariaDB also reports the weights of keys that no row has.
  const tables = set.caselessColumns.length > 0 ? [stored, wanted] : [wanted, stored];
  const from = sql.dialect === 'mysql' ? `${wanted} LEFT JOIN ${stored} ON` : `${tables.join(' CROSS JOIN ')} WHERE`;
  const rows = await sql.run(`SELECT ${selected.join(', ')} FROM ${from} ${condition}`);

  const weights = new Map<number, Row>();
  for (const row of rows) {
    weights.set(Number(row.fw_index), row);
    if (row.fw_key0 === null) continue;
    const holder = {};
    primaryColumns.forEach((column, position) =>
      column.setEntityValue(holder, sql.hydrate(column, row[`fw_key${position}`])),
    );
    matches[Number(row.fw_index)].rows.push(holder);
  }
  for (const { index, values } of keys) {
    const comparedAs = (column: Column, position: number): unknown =>
      weights.get(index)?.[`fw_weight${position}`] ??
      (set.caselessColumns.includes(column) || ignoresCase(column)
        ? String(values[position]).toLowerCase()
        : values[position]);
    matches[index].identity = identityOf(columns.map(comparedAs));
  }
}

/** What MariaDB compares in place of a text. Most of its collations also ignore trailing spaces. */
function weightOf(text: string): string {
  return `HEX(WEIGHT_STRING(IF(${text} = RTRIM(${text}), RTRIM(${text}), ${text})))`;
}

function ignoresCase({ type, collation }: Column): boolean {
  return typeName(type) === 'citext' || collation?.toUpperCase() === 'NOCASE';
}

/** The condition of a partial index on these columns. MariaDB has no such indexes, and TypeORM drops it there. */
function indexPredicate(sql: Sql, { metadata, columns, nullColumns }: KeySet): string[] {
  const asked = [...columns, ...nullColumns];
  const covering = [...metadata.uniques, ...metadata.indices.filter((index) => index.isUnique)].filter(
    (index) => index.columns.length > 0 && index.columns.every((column) => asked.includes(column)),
  );
  const predicates = covering.map((index) => ('where' in index ? index.where : undefined));
  const isPartial = sql.dialect !== 'mysql' && predicates.length > 0 && predicates.every(Boolean);
  return isPartial ? [`((${predicates.join(') OR (')}))`] : [];
}

export async function load(
  manager: EntityManager,
  metadata: EntityMetadata,
  objects: object[],
  property: string,
): Promise<unknown[]> {
  const relation = metadata.findRelationWithPropertyPath(property);
  const entities = await refetch(manager, metadata, objects, (builder) => {
    if (!relation) return void builder.addSelect(`${ENTITY}.${property}`);
    builder.leftJoinAndSelect(`${ENTITY}.${property}`, 'fw_related');
    for (const { propertyPath } of relation.inverseEntityMetadata.primaryColumns)
      builder.addOrderBy(`fw_related.${propertyPath}`);
  });
  const none = (): unknown => (relation?.isOneToMany || relation?.isManyToMany ? [] : null);
  return entities.map(
    (entity): unknown => (entity && (relation ?? columnsOf(metadata, property)[0]).getEntityValue(entity)) ?? none(),
  );
}

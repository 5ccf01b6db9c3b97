import type { DataSource, ObjectLiteral, QueryRunner } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import { getOrCreate, getPath, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { ROW, type RowQuery, type SelectedRow } from '../sql/driver';
import { selectByLayout } from '../sql/select';
import type { Column, Table } from '../sql/table';
import { referenceOf, setRelated } from './entities';
import { keepForeignKeys, storedForeignKey } from './foreign-keys';
import { entityMaker, layoutOf, shiftedDays } from './layout';
import type { EntityColumn, EntityTable } from './tables';
import { isHeard, runText } from './transaction-driver';

/** Gives entities as TypeORM loads them: with transformers applied, and after the load listeners. */
export async function selectEntities(
  dataSource: DataSource,
  runner: QueryRunner,
  query: RowQuery,
): Promise<SelectedRow[]> {
  const table = query.table as EntityTable;
  const isDirect = !query.include && layoutOf(table, dataSource) !== undefined;
  const found = await (isDirect ? selectDirectly : selectByBuilder)(dataSource, runner, query);
  if (query.locks === 'update') for (const { row } of found) showForeignKeys(table, row);
  return found;
}

async function selectDirectly(dataSource: DataSource, runner: QueryRunner, query: RowQuery): Promise<SelectedRow[]> {
  const made = new Map<EntityTable, object[]>();
  const makerOf = (table: Table): ReturnType<typeof entityMaker> => {
    const own = table as EntityTable;
    return entityMaker(
      own,
      layoutOf(own, dataSource)!,
      runner,
      getOrCreate(made, own, () => []),
    );
  };
  const found = await selectByLayout(query, makerOf, (text) => runText(dataSource, runner, query.sql, text));
  for (const [{ metadata }, entities] of made)
    if (isHeard(dataSource, metadata, 'afterLoad')) await runner.broadcaster.broadcast('Load', metadata, entities);
  return found;
}

/** Subscribers are shown a stored row with the keys of its relations, as under TypeORM's own `save`. */
function showForeignKeys({ metadata, relations }: EntityTable, entity: object): void {
  for (const relation of metadata.relationsWithJoinColumns) {
    const { ownColumns, targetColumns } = relations.get(relation.propertyPath)!;
    const key = ownColumns.map((column) =>
      column.property === undefined ? storedForeignKey(entity, column) : getPath(entity, column.property),
    );
    if (!key.includes(undefined))
      setRelated(relation, entity, key.includes(null) ? null : referenceOf(targetColumns, key));
  }
}

async function selectByBuilder(dataSource: DataSource, runner: QueryRunner, query: RowQuery): Promise<SelectedRow[]> {
  const { sql, join, where, extras = {}, order = [], offset, limit, include, locks } = query;
  const table = query.table as EntityTable;
  const { metadata } = table;
  // A cached answer may predate the last write.
  const builder = dataSource.createQueryBuilder(metadata.target, ROW, runner).withDeleted().cache(false);
  if (join) builder.innerJoin(join.source, join.alias, join.on);
  if (include) builder.addSelect(`${ROW}.${(include as EntityColumn).metadata.propertyPath}`);
  const clause = locks ? sql.dialect.lockClause(locks) : sql.freshness;
  if (clause && runner.isTransactionActive) builder.setLock(lockModeOf(clause));
  for (const [name, expression] of Object.entries(extras)) builder.addSelect(expression, name);
  order.forEach(({ expression, descending }, index) =>
    builder.addSelect(expression, `fw_sort${index}`).addOrderBy(`fw_sort${index}`, descending ? 'DESC' : 'ASC'),
  );

  // TypeORM makes one entity of the rows that have one key. A view has none, and goes by all its columns.
  const keys = metadata.tableType === 'view' ? table.columns : table.primaryKey;
  const foreignKeys = table.columns.filter((column) => column.metadata.isVirtual && column.metadata.relationMetadata);
  const days = shiftedDays(table, dataSource);
  const nameOf = (column: Column): string => `fw_raw${table.columns.indexOf(column as EntityColumn)}`;
  for (const column of new Set([...keys, ...foreignKeys, ...days])) {
    const name = sql.column(column, ROW);
    builder.addSelect(days.includes(column as EntityColumn) ? sql.dialect.exactly(name) : `(${name})`, nameOf(column));
  }

  builder.where(where).offset(offset).limit(limit).setParameters(sql.parameters);
  const { raw, entities } = await builder.getRawAndEntities<Row>();
  const found = pairWithEntities(table, raw, entities, keys.map(nameOf));
  for (const { row, extras: values } of foreignKeys.length + days.length > 0 ? found : []) {
    for (const column of days) if (typeof column.read(row) === 'string') column.write(row, values[nameOf(column)]);
    keepForeignKeys(
      row,
      Object.fromEntries(foreignKeys.map((column) => [column.name, column.fromDatabase(values[nameOf(column)])])),
    );
  }
  return found;
}

function lockModeOf(clause: string): 'pessimistic_read' | 'for_no_key_update' | 'pessimistic_write' {
  return clause.includes('SHARE')
    ? 'pessimistic_read'
    : clause.includes('NO KEY')
      ? 'for_no_key_update'
      : 'pessimistic_write';
}

function pairWithEntities({ name }: Table, raw: Row[], entities: ObjectLiteral[], keyNames: string[]): SelectedRow[] {
  const byKey = new Map<unknown, ObjectLiteral>();
  const [first] = keyNames;
  const found = raw.map((row) => {
    const identity =
      keyNames.length === 1 && typeof row[first] !== 'object'
        ? row[first]
        : identityOf(keyNames.map((one) => row[one]));
    return { row: getOrCreate(byKey, identity, () => entities[byKey.size]), extras: row };
  });
  if (byKey.size === entities.length) return found;
  throw new DefinitionError(`TypeORM cannot tell the rows of ${name} apart. Give it a plain primary key.`);
}

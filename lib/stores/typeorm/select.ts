import type { DataSource, ObjectLiteral, QueryRunner } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import { ROW, type RowQuery } from '../sql/driver';
import type { Column } from '../sql/table';
import { getOrCreate, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { referenceOf, setRelated } from './entities';
import type { EntityColumn, EntityTable } from './tables';

/** Runs a query through TypeORM, so that transformers and load listeners apply, and pairs each raw row with its entity. */
export async function selectEntities(
  dataSource: DataSource,
  runner: QueryRunner,
  query: RowQuery,
): Promise<{ row: object; extras: Row }[]> {
  const { sql, join, where, extras = {}, order = [], offset, limit, include, locks } = query;
  const table = query.table as EntityTable;
  const { metadata } = table;
  // A cached answer may predate the last write.
  const builder = dataSource.createQueryBuilder(metadata.target, ROW, runner).withDeleted().cache(false);
  if (join) builder.innerJoin(join.source, join.alias, join.on);
  if (include) builder.addSelect(`${ROW}.${(include as EntityColumn).metadata.propertyPath}`);
  const clause = locks ? sql.dialect.lockClause(locks) : sql.freshness;
  if (clause && runner.isTransactionActive)
    builder.setLock(
      clause.includes('SHARE')
        ? 'pessimistic_read'
        : clause.includes('NO KEY')
          ? 'for_no_key_update'
          : 'pessimistic_write',
    );
  for (const [name, expression] of Object.entries(extras)) builder.addSelect(expression, name);
  order.forEach(({ expression, descending }, index) =>
    builder.addSelect(expression, `fw_sort${index}`).addOrderBy(`fw_sort${index}`, descending ? 'DESC' : 'ASC'),
  );

  // TypeORM makes one entity of the rows that have one key. A view has none, and goes by all its columns.
  const keys = metadata.tableType === 'view' ? table.columns : table.primaryKey;
  const foreignKeys = locks ? metadata.relationsWithJoinColumns : [];
  const days = shiftsDays(dataSource)
    ? table.columns.filter(({ type, transform }) => type === 'date' && !transform)
    : [];
  const nameOf = (column: Column): string => `fw_raw${table.columns.indexOf(column as EntityColumn)}`;
  const foreignColumns = foreignKeys.flatMap(({ propertyPath }) => table.relations.get(propertyPath)!.ownColumns);
  for (const column of new Set([...keys, ...foreignColumns, ...days])) {
    const name = sql.column(column, ROW);
    builder.addSelect(days.includes(column as EntityColumn) ? `CAST(${name} AS CHAR)` : `(${name})`, nameOf(column));
  }

  builder.where(where).offset(offset).limit(limit).setParameters(sql.parameters);
  const { raw, entities } = await builder.getRawAndEntities<Row>();
  const keyNames = keys.map(nameOf);
  const byKey = new Map<unknown, ObjectLiteral>();
  const found = raw.map((row) => {
    const [first] = keyNames;
    const identity =
      keyNames.length === 1 && typeof row[first] !== 'object'
        ? row[first]
        : identityOf(keyNames.map((name) => row[name]));
    return { row: getOrCreate(byKey, identity, () => entities[byKey.size]), extras: row };
  });
  if (byKey.size !== entities.length)
    throw new DefinitionError(`TypeORM cannot tell the rows of ${table.name} apart. Give it a plain primary key.`);

  for (const { row, extras: values } of foreignKeys.length + days.length > 0 ? found : []) {
    for (const column of days) if (typeof column.read(row) === 'string') column.write(row, values[nameOf(column)]);
    for (const relation of foreignKeys) {
      const { ownColumns, targetColumns } = table.relations.get(relation.propertyPath)!;
      const stored = ownColumns.map((column) => values[nameOf(column)]);
      const key = stored.includes(null) ? undefined : stored.map((part, index) => ownColumns[index].fromDatabase(part));
      setRelated(relation, row, key ? referenceOf(targetColumns, key) : null);
    }
  }
  return found;
}

/** mysql2 makes a day's midnight in the connection's zone, and TypeORM reads it in that of the process. */
function shiftsDays({ options }: DataSource): boolean {
  const { timezone = 'local' } = options as { timezone?: string };
  return timezone !== 'local' && (options.type === 'mysql' || options.type === 'mariadb');
}

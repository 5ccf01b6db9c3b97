import type { DataSource, InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import type { Values } from '../../core/contracts/store';
import { familyOfColumn } from '../sql/comparable-values';
import { refetch } from '../sql/load';
import { chunksOf, rowsThatFit, Sql } from '../sql/statement';
import { getPath, type Row } from '../../core/support/objects';
import { adopt, assign, createEntity, hasLoadedValues, lendUnstored, refresh, refuseTree } from './entities';
import { withDaysAsText, type EntityTable } from './tables';
import { isHeard, type Writing } from './transaction-driver';

/** Plain INSERTs, many rows each. TypeORM's own `save` would overwrite a row whose key it is given. */
export async function insertEntities(driver: Writing, table: EntityTable, rows: Values[]): Promise<ObjectLiteral[]> {
  const { metadata } = table;
  const { broadcaster } = driver.manager.queryRunner!;
  refuseTree(metadata);
  const counters = metadata.columns.filter((column) => column.isGenerated && column.generationStrategy !== 'uuid');
  const entities = rows.map(() => createEntity(metadata));
  const loans = rows.map((values, index) => {
    assign(table, entities[index], values);
    // PostgreSQL would ignore a given number, and the others would use it.
    for (const column of counters) column.setEntityValue(entities[index], undefined);
    return lendUnstored(table, entities[index], values);
  });

  if (isHeard(driver, metadata.beforeInsertListeners, 'beforeInsert'))
    for (const entity of entities) await broadcaster.broadcast('BeforeInsert', metadata, entity);
  const returns = await hasReturning(driver);
  const restoreDays = putDaysAsText(table, entities);
  if (returns) {
    const rowsAtOnce = rowsThatFit(
      entities.map((entity) => table.columns.map((column) => column.read(entity))),
      1000,
    );
    for (const chunk of chunksOf(entities, table.columns.length, rowsAtOnce))
      await insertReturning(driver, table, chunk);
  } else {
    for (const entity of entities) await insertOf(driver, table, [entity]).execute();
  }
  restoreDays();
  if (!returns || hasLoadedValues(metadata))
    (await refetch(driver, table, entities)).forEach((fresh, index) => refresh(table, entities[index], fresh as Row));

  if (isHeard(driver, metadata.afterInsertListeners, 'afterInsert')) {
    const broadcast = broadcaster.broadcast.bind(broadcaster) as (...event: unknown[]) => Promise<void>;
    for (const entity of entities) await broadcast('AfterInsert', metadata, entity, metadata.getEntityIdMap(entity));
  }
  for (const takeBack of loans) takeBack?.();
  return entities;
}

function insertOf(
  { manager }: Writing,
  { metadata }: EntityTable,
  entities: ObjectLiteral[],
): InsertQueryBuilder<ObjectLiteral> {
  return manager
    .createQueryBuilder()
    .insert()
    .into<ObjectLiteral>(metadata.target)
    .values(entities)
    .callListeners(false);
}

/** Gives the function that puts the `Date`s back. */
function putDaysAsText({ columns }: EntityTable, entities: ObjectLiteral[]): () => void {
  const days = columns
    .filter((column) => column.type === 'date' && column.property)
    .flatMap((column) => entities.map((entity) => ({ column, entity, value: column.read(entity) })))
    .filter(({ value }) => typeof value === 'object' && value !== null);
  for (const { column, entity, value } of days) column.write(entity, withDaysAsText(column, value));
  return () => days.forEach(({ column, entity, value }) => column.write(entity, value));
}

/** Without RETURNING, TypeORM guesses which generated values belong to which of several rows, and not always well. */
async function insertReturning(driver: Writing, table: EntityTable, entities: ObjectLiteral[]): Promise<void> {
  const sql = new Sql(driver.dialect);
  const columns = table.columns.filter(
    ({ metadata, property }) => metadata.isPrimary || (metadata.isSelect && property),
  );
  const [insert, parameters] = insertOf(driver, table, entities).updateEntity(false).getQueryAndParameters();
  // The space keeps the `sqlite` driver from taking this for a statement that returns no rows.
  const returned = await driver.manager.query<Row[]>(
    ` ${insert} RETURNING ${columns.map((column) => sql.column(column)).join(', ')}`,
    parameters,
  );

  for (const column of columns) {
    // A query of TypeORM's own would wrap these in a function, or read them in another time zone.
    const isKeptAsGiven =
      ['date', 'json', 'binary', 'interval', 'other'].includes(familyOfColumn(column)) && column.metadata.isInsert;
    entities.forEach((entity, index) => {
      if (isKeptAsGiven && getPath(entity, column.metadata.propertyPath) !== undefined) return;
      adopt(table, entity, column, column.fromDatabase(returned[index][column.name]));
    });
  }
}

const returningSupport = new WeakMap<DataSource, boolean>();

/** MariaDB has it and MySQL does not, and the `mysql` driver serves both. */
async function hasReturning({ dataSource, manager }: Writing): Promise<boolean> {
  if (dataSource.options.type !== 'mysql') return true;
  if (!returningSupport.has(dataSource)) {
    const [{ version }] = await manager.query<{ version: string }[]>('SELECT VERSION() AS version');
    returningSupport.set(dataSource, version.includes('MariaDB'));
  }
  return returningSupport.get(dataSource)!;
}

import type { InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { getPath, type Row } from '../../core/support/objects';
import { markAsStored } from '../sql/as-stored';
import { familyOfColumn } from '../sql/comparable-values';
import { refetch } from '../sql/load';
import { mySqlServer } from '../sql/mysql-keys';
import { chunksOf, rowsThatFit, Sql } from '../sql/statement';
import { databaseKindOf } from './database-kinds';
import { createEntity } from './copies';
import { adopt, assign, hasLoadedValues, lendUnstored, refresh } from './entities';
import { layoutOf } from './layout';
import { hasListeners, Returning } from './returning';
import { withDaysAsText, type EntityTable } from './tables';
import { isHeard, tell, type TransactionDriver } from './transaction-driver';

/** Plain INSERTs, many rows each. TypeORM's own `save` would overwrite a row whose key it is given. */
export async function insertEntities(
  driver: TransactionDriver,
  table: EntityTable,
  rows: Values[],
): Promise<ObjectLiteral[]> {
  const { metadata } = table;
  const { dataSource, manager } = driver;
  if (table.insertRefusal) throw new DefinitionError(table.insertRefusal);
  const counters = metadata.columns.filter((column) => column.isGenerated && column.generationStrategy !== 'uuid');
  const entities = rows.map(() => createEntity(metadata, manager.queryRunner));
  const loans = rows.map((values, index) => {
    assign(table, entities[index], values);
    // PostgreSQL would ignore a given number, and the others would use it.
    for (const column of counters)
      if (column.getEntityValue(entities[index]) !== undefined) column.setEntityValue(entities[index], undefined);
    return lendUnstored(table, entities[index], values);
  });

  if (isHeard(dataSource, metadata, 'beforeInsert'))
    for (const entity of entities) await tell(driver, 'BeforeInsert', metadata, entity);
  const areExact = await write(driver, table, entities);
  if (isHeard(dataSource, metadata, 'afterInsert'))
    for (const entity of entities) await tell(driver, 'AfterInsert', metadata, entity, metadata.getEntityIdMap(entity));

  for (const takeBack of loans) takeBack?.();
  if (!hasListeners(driver, table, 'Insert'))
    entities.forEach((entity, index) => areExact[index] && markAsStored(entity));
  return entities;
}

/** Tells for each entity whether it now has all columns as a load would give them. */
async function write(driver: TransactionDriver, table: EntityTable, entities: ObjectLiteral[]): Promise<boolean[]> {
  const returns =
    !databaseKindOf(driver.dataSource).mayLackReturning || (await mySqlServer(driver, driver.dataSource)).hasReturning;
  const restoreDays = putDaysAsText(table, entities);
  const areExact: boolean[] = [];
  if (returns) {
    const rowsAtOnce = rowsThatFit(
      entities.map((entity) => table.columns.map((column) => column.read(entity))),
      1000,
    );
    for (const chunk of chunksOf(entities, table.columns.length, rowsAtOnce))
      areExact.push(...(await insertReturning(driver, table, chunk)));
  } else {
    for (const entity of entities) await insertOf(driver, table, [entity]).execute();
  }
  const hadDates = restoreDays();
  if (returns && !hasLoadedValues(table.metadata)) return hadDates ? [] : areExact;
  return (await refetch(driver, table, entities)).map((fresh, index) => refresh(table, entities[index], fresh as Row));
}

function insertOf(
  { manager }: TransactionDriver,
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

/** Gives the function that puts the `Date`s back, and tells whether there were any. */
function putDaysAsText({ columns }: EntityTable, entities: ObjectLiteral[]): () => boolean {
  const days = columns
    .filter((column) => column.type === 'date' && column.property)
    .flatMap((column) => entities.map((entity) => ({ column, entity, value: column.read(entity) })))
    .filter(({ value }) => typeof value === 'object' && value !== null);
  for (const { column, entity, value } of days) column.write(entity, withDaysAsText(column, value));
  return () => {
    for (const { column, entity, value } of days) column.write(entity, value);
    return days.length > 0;
  };
}

/** Without RETURNING, TypeORM guesses which generated values belong to which of several rows, and not always well. */
async function insertReturning(
  driver: TransactionDriver,
  table: EntityTable,
  entities: ObjectLiteral[],
): Promise<boolean[]> {
  const [insert, parameters] = insertOf(driver, table, entities).updateEntity(false).getQueryAndParameters();
  const run = async (returning: string): Promise<Row[]> => {
    // The space keeps the `sqlite` driver from taking this for a statement that returns no rows.
    const returned = await driver.manager.query<Row[]>(` ${insert}${returning}`, parameters);
    if (returned.length === entities.length) return returned;
    throw new DefinitionError(`A trigger or a rule of ${table.name} skips rows, so that they cannot be saved.`);
  };
  const layout = layoutOf(table, driver.dataSource);
  if (layout) {
    const returning = new Returning(driver, table, layout);
    const returned = await run(returning.clause);
    return returned.map((row, index) => returning.adoptInto(entities[index], row) && !returning.mayBeOutdated(row));
  }

  const sql = new Sql(driver.dialect);
  const columns = table.columns.filter(
    ({ metadata, property }) => metadata.isPrimary || (metadata.isSelect && property),
  );
  const returned = await run(` RETURNING ${columns.map((column) => sql.column(column)).join(', ')}`);
  for (const column of columns) {
    // A query of TypeORM's own would wrap these in a function, or read them in another time zone.
    const isKeptAsGiven = ['date', 'json', 'other'].includes(familyOfColumn(column)) && column.metadata.isInsert;
    entities.forEach((entity, index) => {
      if (isKeptAsGiven && getPath(entity, column.metadata.propertyPath) !== undefined) return;
      adopt(table, entity, column, column.fromDatabase(returned[index][column.name]));
    });
  }
  return entities.map(() => false);
}

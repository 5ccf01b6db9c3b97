import type { DataSource, EntityManager, EntityMetadata, InsertQueryBuilder, ObjectLiteral } from 'typeorm';
import type { Values } from '../contracts/store';
import type { Row } from '../support/objects';
import { storedColumns } from './tables';
import { assign, createEntity } from './entities';
import { chunksOf, dataSourceOf, rowsThatFit, Sql } from '../sql/statement';

/** Plain INSERTs, many rows each. TypeORM's own `save` would overwrite a row whose key it is given. */
export async function insertRows(
  manager: EntityManager,
  metadata: EntityMetadata,
  rows: Values[],
): Promise<ObjectLiteral[]> {
  const { broadcaster } = manager.queryRunner!;
  const counters = metadata.columns.filter((column) => column.isGenerated && column.generationStrategy !== 'uuid');
  const entities = rows.map((values) => {
    const entity = createEntity(metadata);
    assign(metadata, entity, values);
    // PostgreSQL would ignore a given number, and the others would use it.
    for (const column of counters) column.setEntityValue(entity, undefined);
    return entity;
  });

  for (const entity of entities) await broadcaster.broadcast('BeforeInsert', metadata, entity);
  const insertOf = (chunk: ObjectLiteral[]): InsertQueryBuilder<ObjectLiteral> =>
    manager.createQueryBuilder().insert().into<ObjectLiteral>(metadata.target).values(chunk).callListeners(false);
  if (await hasReturning(manager)) {
    const rowsAtOnce = rowsThatFit(
      entities.map((entity) => metadata.columns.map((column): unknown => column.getEntityValue(entity))),
      1000,
    );
    for (const chunk of chunksOf(entities, metadata.columns.length, rowsAtOnce))
      await insertReturning(new Sql(manager), metadata, insertOf(chunk), chunk);
  } else {
    for (const entity of entities) await insertOf([entity]).execute();
  }
  for (const entity of entities) await broadcaster.broadcast('AfterInsert', metadata, entity);
  return entities;
}

/** Without RETURNING, TypeORM guesses which generated values belong to which of several rows, and not always well. */
async function insertReturning(
  sql: Sql,
  metadata: EntityMetadata,
  builder: InsertQueryBuilder<ObjectLiteral>,
  entities: ObjectLiteral[],
): Promise<void> {
  const columns = storedColumns(metadata).filter(
    (column) => column.isPrimary || (column.isSelect && !column.isVirtual),
  );
  const [insert, parameters] = builder.updateEntity(false).getQueryAndParameters();
  // The space keeps the `sqlite` driver from taking this for a statement that returns no rows.
  const returned = await sql.manager.query<Row[]>(
    ` ${insert} RETURNING ${columns.map((column) => sql.column(column)).join(', ')}`,
    parameters,
  );

  entities.forEach((entity, index) => {
    for (const column of columns.filter((one) => one.getEntityValue(entity) === undefined || !one.isInsert)) {
      column.setEntityValue(entity, sql.hydrate(column, returned[index][column.databaseName]));
    }
  });
}

const returningSupport = new WeakMap<DataSource, boolean>();

/** MariaDB has it and MySQL does not, and the `mysql` driver serves both. */
async function hasReturning(manager: EntityManager): Promise<boolean> {
  const dataSource = dataSourceOf(manager);
  if (dataSource.options.type !== 'mysql') return true;
  if (!returningSupport.has(dataSource)) {
    const [{ version }] = await manager.query<{ version: string }[]>('SELECT VERSION() AS version');
    returningSupport.set(dataSource, version.includes('MariaDB'));
  }
  return returningSupport.get(dataSource)!;
}

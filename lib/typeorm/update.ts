import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import type { Values } from '../contracts/store';
import { getOrCreate, setPath } from '../support/objects';
import { identityOf } from '../support/values';
import { typeName } from './column-types';
import { primaryValues, storedColumns } from './tables';
import { assign, copyEntity } from './entities';
import { refetch } from '../sql/find';
import { chunksOf, rowsThatFit, Sql, type Column } from '../sql/statement';

/** SQLite nests no expression deeper than 1,000. */
export const MOST_ALTERNATIVES = 250;

interface Change {
  instance: object;
  entity: ObjectLiteral;
  written: Map<Column, unknown>;
}

/** Writes the given columns, and those that the entity's listeners change. Rows with the same columns share statements. */
export async function updateRows(
  manager: EntityManager,
  metadata: EntityMetadata,
  given: { instance: object; values: Values }[],
): Promise<ObjectLiteral[]> {
  const changes: Change[] = [];
  for (const { instance, values } of given) changes.push(await prepare(manager, metadata, instance, values));
  const effective = changes.filter(({ written }) => written.size > 0);

  const groups = new Map<string, Change[]>();
  for (const change of effective)
    getOrCreate(groups, [...change.written.keys()].map((column) => column.databaseName).join(), () => []).push(change);
  for (const group of groups.values()) {
    const columns = [...group[0].written.keys()];
    const rowsAtOnce = columns.some((column) => needsConversion(new Sql(manager), column))
      ? 1
      : rowsThatFit(
          group.map(({ written }) => [...written.values()]),
          MOST_ALTERNATIVES,
        );
    const parametersEach = (columns.length + 1) * (metadata.primaryColumns.length + 1);
    for (const chunk of chunksOf(group, parametersEach, rowsAtOnce))
      await write(new Sql(manager), metadata, columns, chunk);
  }

  await refreshComputed(manager, metadata, effective);
  for (const { instance, entity, written } of effective) {
    await manager.queryRunner!.broadcaster.broadcast(
      'AfterUpdate',
      metadata,
      entity,
      instance,
      [...written.keys()],
      [],
    );
  }
  return changes.map(({ entity }) => entity);
}

async function prepare(
  manager: EntityManager,
  metadata: EntityMetadata,
  instance: object,
  values: Values,
): Promise<Change> {
  const entity = copyEntity(metadata, instance);
  const written = assign(metadata, entity, values);
  const columns = storedColumns(metadata);
  if (written.size > 0) {
    const before = columns.map((column) => identityOf(column.getEntityValue(entity)));
    await manager.queryRunner!.broadcaster.broadcast(
      'BeforeUpdate',
      metadata,
      entity,
      instance,
      [...written.keys()],
      [],
    );
    columns.forEach((column, index) => {
      const value: unknown = column.getEntityValue(entity);
      if (value !== undefined && identityOf(value) !== before[index]) written.set(column, value);
    });
  }
  const allowed = columns.filter((column) => column.isUpdate && written.has(column));
  return { instance, entity, written: new Map(allowed.map((column) => [column, written.get(column)])) };
}

/** Values that TypeORM wraps in an SQL function, which it does only for a single row. */
function needsConversion({ driver, dialect }: Sql, { type }: Column): boolean {
  return driver.spatialTypes.includes(type) || (dialect === 'sqlite' && typeName(type) === 'jsonb');
}

async function write(sql: Sql, metadata: EntityMetadata, columns: Column[], changes: Change[]): Promise<void> {
  const keys = changes.map(({ instance }) => primaryValues(metadata, instance));
  const assignments = {};
  for (const column of columns) {
    const caseFor = ({ written }: Change, index: number): string =>
      `WHEN ${sql.oneOf(metadata.primaryColumns, [keys[index]])} THEN ${sql.bind(sql.prepare(column, written.get(column)))}`;
    // The ELSE is never reached, but tells PostgreSQL the type of the values.
    const cases = changes.length > 1 && `CASE ${changes.map(caseFor).join(' ')} ELSE ${sql.column(column)} END`;
    // Not `setEntityValue`, which would construct an embedded object and so write its other columns too.
    setPath(assignments, column.propertyPath, cases ? () => cases : changes[0].written.get(column));
  }
  await sql.manager
    .createQueryBuilder()
    .update(metadata.target)
    .set(assignments)
    .where(sql.oneOf(metadata.primaryColumns, keys), sql.parameters)
    .callListeners(false)
    .updateEntity(false)
    .execute();
}

async function refreshComputed(manager: EntityManager, metadata: EntityMetadata, changes: Change[]): Promise<void> {
  const computed = metadata.columns.filter((column) => column.isUpdateDate || column.isVersion || column.asExpression);
  if (computed.length === 0) return;
  const entities = changes.map(({ entity }) => entity);
  (await refetch(manager, metadata, entities, () => undefined)).forEach((fresh, index) => {
    for (const column of fresh ? computed : []) column.setEntityValue(entities[index], column.getEntityValue(fresh!));
  });
}

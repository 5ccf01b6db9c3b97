import type { ObjectLiteral } from 'typeorm';
import { familyOf } from '../../data/model/column-types';
import { updateStatements } from '../sql/batch-update';
import type { Change } from '../sql/driver';
import { refetch } from '../sql/load';
import { Sql } from '../sql/statement';
import { primaryValues, type Column } from '../sql/table';
import { getPath, setPath, type Row } from '../../core/support/objects';
import { adopt, hasLoadedValues, refresh, refuseTree } from './entities';
import { EntityEdit } from './entity-edit';
import type { EntityColumn, EntityTable } from './tables';
import { isHeard, type Writing } from './transaction-driver';

/** Writes the given columns that differ from the stored ones, and those that the entity's listeners change. */
export async function updateEntities(driver: Writing, table: EntityTable, changes: Change[]): Promise<ObjectLiteral[]> {
  const { metadata } = table;
  const edits: EntityEdit[] = [];
  const tell = (event: 'BeforeUpdate' | 'AfterUpdate', edit: EntityEdit): Promise<void> =>
    driver.manager.queryRunner!.broadcaster.broadcast(
      event,
      metadata,
      edit.entity,
      edit.stored,
      edit.updatedColumns,
      edit.updatedRelations,
    );

  try {
    const isHeardBefore = isHeard(driver, metadata.beforeUpdateListeners, 'beforeUpdate');
    for (const change of changes) {
      const edit = new EntityEdit(
        table,
        change,
        isHeardBefore || isHeard(driver, metadata.afterUpdateListeners, 'afterUpdate'),
      );
      edits.push(edit);
      edit.apply();
      if (!isHeardBefore || (edit.written.size === 0 && !edit.hasUnstored)) continue;
      await tell('BeforeUpdate', edit);
      edit.compare();
    }

    const effective = edits.filter(({ written }) => written.size > 0);
    if (effective.some(({ movesInTree }) => movesInTree)) refuseTree(metadata);
    await write(driver, table, effective);
    await catchUp(driver, table, edits);
    if (isHeard(driver, metadata.afterUpdateListeners, 'afterUpdate'))
      for (const edit of effective) await tell('AfterUpdate', edit);
    return edits.map((edit) => edit.result());
  } finally {
    for (const edit of edits.reverse()) edit.undo();
  }
}

async function write(driver: Writing, table: EntityTable, edits: EntityEdit[]): Promise<void> {
  const run = (sql: Sql, assignments: Iterable<[Column, unknown]>, where: string): Promise<unknown> => {
    const values = {};
    // Not `setEntityValue`, which would construct an embedded object and so write its other columns too.
    for (const [column, value] of assignments) setPath(values, pathToSet(column as EntityColumn), value);
    const builder = driver.manager.createQueryBuilder().update(table.metadata.target).set(values);
    return builder.where(where, sql.parameters).callListeners(false).updateEntity(false).execute();
  };
  // TypeORM wraps these values in an SQL function, which it can do only for a single row.
  const isWrapped = ({ metadata, type }: EntityColumn): boolean =>
    driver.dataSource.driver.spatialTypes.includes(metadata.type) || (driver.dialect === 'sqlite' && type === 'jsonb');
  const updates = edits.map(({ stored, written }) => ({ key: primaryValues(table, stored), written }));
  const singles = new Set(updates.filter(({ written }) => [...written.keys()].some(isWrapped)));

  for (const { key, written } of singles) {
    const sql = new Sql(driver.dialect);
    await run(sql, written, sql.oneOf(table.primaryKey, [key]));
  }
  for (const { sql, assignments, where } of updateStatements(
    driver.dialect,
    table,
    updates.filter((one) => !singles.has(one)),
  ))
    await run(
      sql,
      [...assignments].map(([column, expression]) => [column, () => expression]),
      where,
    );
}

/** Under the name of a relation with a composite key, TypeORM would give all its columns one value. */
function pathToSet({ metadata }: EntityColumn): string {
  const { isVirtual, relationMetadata, propertyPath, referencedColumn } = metadata;
  return isVirtual && relationMetadata!.joinColumns.length > 1
    ? `${relationMetadata!.propertyPath}.${referencedColumn!.propertyName}`
    : propertyPath;
}

/** Makes the entities equal a fresh load. The rows that were read under the lock tell most, so few need a query. */
async function catchUp(driver: Writing, table: EntityTable, edits: EntityEdit[]): Promise<void> {
  const { metadata } = table;
  const computes =
    hasLoadedValues(metadata) ||
    metadata.columns.some((one) => one.isUpdateDate || one.isVersion || one.asExpression || one.onUpdate);
  const mayAlter = ({ type, transform }: Column): boolean =>
    transform !== undefined ||
    /^n?char(?:acter)?$/.test(type) ||
    ['decimal', 'float', 'datetime', 'time'].includes(familyOf(type));

  for (const { entity, stored, written } of edits) {
    for (const column of table.columns.filter((one) => !written.has(one) && !one.isHidden))
      adopt(
        table,
        entity,
        column,
        column.property === undefined ? column.read(stored) : getPath(stored, column.property),
      );
  }
  const unsure = edits.filter(({ written }) => written.size > 0 && (computes || [...written.keys()].some(mayAlter)));
  const fresh = await refetch(
    driver,
    table,
    unsure.map(({ entity }) => entity),
  );
  unsure.forEach(({ entity }, index) => refresh(table, entity, fresh[index] as Row));
}

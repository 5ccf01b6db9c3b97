import type { ObjectLiteral } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import { getPath, setPath, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { familyOf } from '../../data/model/column-types';
import { markAsStored } from '../sql/as-stored';
import { updateStatements } from '../sql/batch-update';
import { DIALECTS } from '../sql/dialects/index';
import type { Change } from '../sql/driver';
import { refetch } from '../sql/load';
import { Sql } from '../sql/statement';
import { keyIdentity, primaryValues, type Column } from '../sql/table';
import { mayHavePrivateState } from './copies';
import { adopt, hasLoadedValues, refresh } from './entities';
import { EntityEdit } from './entity-edit';
import { foreignKeysOf, keepForeignKeys } from './foreign-keys';
import { isWrapped, layoutOf } from './layout';
import { hasListeners, Returning } from './returning';
import type { ColumnMetadata, EntityColumn, EntityTable } from './tables';
import { isHeard, tell, type TransactionDriver } from './transaction-driver';

/** Writes the given columns that differ from the stored ones, and those that the entity's listeners change. */
export async function updateEntities(
  driver: TransactionDriver,
  table: EntityTable,
  changes: Change[],
): Promise<ObjectLiteral[]> {
  const { metadata } = table;
  const edits: EntityEdit[] = [];
  const tellOf = (event: 'BeforeUpdate' | 'AfterUpdate', edit: EntityEdit): Promise<void> =>
    tell(driver, event, metadata, edit.entity, edit.stored, edit.updatedColumns, edit.updatedRelations);
  const isHeardBefore = isHeard(driver.dataSource, metadata, 'beforeUpdate');
  const isHeardAfter = isHeard(driver.dataSource, metadata, 'afterUpdate');

  try {
    for (const change of changes) {
      const edit = new EntityEdit(table, change, isHeardBefore || isHeardAfter);
      edits.push(edit);
      edit.apply();
      if (!isHeardBefore || (edit.written.size === 0 && !edit.hasUnstored)) continue;
      await tellOf('BeforeUpdate', edit);
      edit.compare();
    }

    const effective = edits.filter(({ written }) => written.size > 0);
    if (table.insertRefusal && effective.some(({ movesInTree }) => movesInTree))
      throw new DefinitionError(table.insertRefusal);
    const returning = returningFor(driver, table, effective);
    const exact = await catchUp(driver, table, edits, returning, await write(driver, table, effective, returning));
    if (isHeardAfter) for (const edit of effective) await tellOf('AfterUpdate', edit);

    const mayEqualLoad = !hasListeners(driver, table, 'Update') && !mayHavePrivateState(metadata.target);
    return edits.map((edit, index) => {
      const result = edit.result();
      keepForeignKeys(result, foreignKeysOf(edit.entity));
      // The caller's object gets the result's values after the commit, and its old keys would contradict them.
      if (edit.written.size > 0) keepForeignKeys(changes[index].instance, undefined);
      if (mayEqualLoad && exact.has(edit)) markAsStored(result);
      return result;
    });
  } finally {
    for (const edit of [...edits].reverse()) edit.undo();
  }
}

/** The locked row has the columns that the update cannot change, so they need not be returned. */
function returningFor(driver: TransactionDriver, table: EntityTable, edits: EntityEdit[]): Returning | undefined {
  const layout = DIALECTS[driver.dialect].hasTrigger && layoutOf(table, driver.dataSource);
  if (!layout || edits.length === 0) return undefined;
  const mayChange = (column: EntityColumn): boolean =>
    column.metadata.isPrimary || isComputed(column.metadata) || edits.some(({ written }) => written.has(column));
  return new Returning(driver, table, layout, layout.columns.filter(mayChange));
}

function isComputed({ isUpdateDate, isVersion, asExpression, onUpdate, isInsert }: ColumnMetadata): boolean {
  return isUpdateDate || isVersion || Boolean(asExpression) || Boolean(onUpdate) || !isInsert;
}

/** Gives the written rows by their keys, where the database returns them. */
async function write(
  driver: TransactionDriver,
  table: EntityTable,
  edits: EntityEdit[],
  returning: Returning | undefined,
): Promise<Map<string, Row>> {
  const { dataSource, manager } = driver;
  const returned = new Map<string, Row>();
  const run = async (sql: Sql, assignments: Iterable<[Column, unknown]>, where: string): Promise<void> => {
    const values = {};
    // Not `setEntityValue`, which would construct an embedded object and so write its other columns too.
    for (const [column, value] of assignments) setPath(values, pathToSet(column as EntityColumn), value);
    const builder = manager.createQueryBuilder().update(table.metadata.target).set(values).where(where, sql.parameters);
    if (!returning) return void (await builder.callListeners(false).updateEntity(false).execute());
    const [update, parameters] = builder.getQueryAndParameters();
    const { records } = await manager.queryRunner!.query(update + returning.clause, parameters, true);
    for (const row of records as Row[]) returned.set(identityOf(returning.keyOf(row)), row);
  };
  const updates = edits.map(({ stored, written }) => ({ key: primaryValues(table, stored), written }));
  // TypeORM can wrap a value in an SQL function only for a single row.
  const singles = new Set(
    updates.filter(({ written }) => [...written.keys()].some((column) => isWrapped(column, dataSource))),
  );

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
  return returned;
}

/** Under the name of a relation with a composite key, TypeORM would give all its columns one value. */
function pathToSet({ metadata }: EntityColumn): string {
  const { isVirtual, relationMetadata, propertyPath, referencedColumn } = metadata;
  return isVirtual && relationMetadata!.joinColumns.length > 1
    ? `${relationMetadata!.propertyPath}.${referencedColumn!.propertyName}`
    : propertyPath;
}

/**
 * Makes the entities equal a fresh load, and gives the edits for which that is certain. The rows that were returned or
 * read under the lock tell most, so few need a query.
 */
async function catchUp(
  driver: TransactionDriver,
  table: EntityTable,
  edits: EntityEdit[],
  returning: Returning | undefined,
  returned: Map<string, Row>,
): Promise<Set<EntityEdit>> {
  const exact = new Set<EntityEdit>();
  const unsure: EntityEdit[] = [];
  for (const edit of edits) {
    const { entity, written } = edit;
    const row = written.size > 0 && returned.size > 0 ? returned.get(keyIdentity(table, entity)) : undefined;
    const isExact = adoptUnwritten(table, edit);
    if (written.size === 0) {
      if (!edit.hasNoOtherRow && refresh(table, entity, edit.stored)) exact.add(edit);
    } else if (row && !returning!.mayBeOutdated(row)) {
      if (returning!.adoptInto(entity, row) && isExact) exact.add(edit);
    } else if (row || mayDiffer(table, written.keys())) unsure.push(edit);
  }
  const fresh = await refetch(
    driver,
    table,
    unsure.map(({ entity }) => entity),
  );
  unsure.forEach((edit, index) => refresh(table, edit.entity, fresh[index] as Row) && exact.add(edit));
  return exact;
}

function adoptUnwritten(table: EntityTable, { entity, stored, written }: EntityEdit): boolean {
  let isExact = true;
  const foreignKeys: Row = { ...foreignKeysOf(stored) };
  for (const column of table.columns) {
    const { property, name, isHidden } = column;
    if (written.has(column) && property === undefined) foreignKeys[name] = written.get(column);
    if (written.has(column) || isHidden) continue;
    if (!adopt(table, entity, column, property === undefined ? column.read(stored) : getPath(stored, property)))
      isExact = false;
  }
  keepForeignKeys(entity, foreignKeys);
  return isExact;
}

/** Whether the database or TypeORM may have stored something else than the written values. */
function mayDiffer({ metadata }: EntityTable, written: Iterable<Column>): boolean {
  const isAltered = ({ type, transform }: Column): boolean =>
    transform !== undefined ||
    /^(?:n?char(?:acter)?|binary)$/.test(type) ||
    ['decimal', 'float', 'datetime', 'time', 'interval'].includes(familyOf(type));
  return hasLoadedValues(metadata) || metadata.columns.some(isComputed) || [...written].some(isAltered);
}

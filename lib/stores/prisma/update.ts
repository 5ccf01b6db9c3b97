import { markAsStored } from '../sql/as-stored';
import { updateStatements, type RowUpdate } from '../sql/batch-update';
import type { Change } from '../sql/driver';
import { lockRows } from '../sql/lock';
import { columnValues, updatePlainRows } from '../sql/plain-rows';
import type { Column } from '../sql/table';
import type { Row } from '../../core/support/objects';
import { altersRows, isIntercepted } from './extensions';
import { nullNameOf } from './json-values';
import { withStoredKeys } from './masked-keys';
import type { PrismaColumn, PrismaTable } from './description';
import { keeping, keyChunksOf, keyOf, plainRow, reread, whereAmong } from './client-rows';
import type { ClientDriver } from './client-driver';

export async function updateRows(driver: ClientDriver, table: PrismaTable, changes: Change[]): Promise<object[]> {
  const { client, unextended } = driver;
  const isAltered = altersRows(client, table.name);
  // The lock found no row for the others: it is gone, or hidden.
  const present = changes.filter(({ instance, stored }) => stored !== instance);
  // What has changed is told from the table, not from what an extension makes of it.
  const stored = isAltered
    ? await lockRows(
        unextended,
        table,
        present.map((change) => change.stored),
      )
    : [];
  const current = present.map((change, index) => ({ ...change, stored: stored[index] ?? change.stored }));
  const values = await withStoredKeys(driver, table, current);
  const prepared = current.map((change, index) => ({
    instance: change.instance,
    stored: withoutNullsToSet(change.stored, values[index]),
    values: normalized(table, values[index]),
  }));

  const rows = await updatePlainRows(unextended, table, prepared, async (updates) => {
    const written = await write(driver, table, updates);
    if (driver.returnsStoredRows(table)) written?.forEach(markAsStored);
    return written;
  });
  if (isAltered) (await reread(driver, table, rows)).forEach((shown, index) => Object.assign(rows[index], shown));
  let next = 0;
  return changes.map(({ instance, stored }) => (stored === instance ? { ...instance } : rows[next++]));
}

/** A row shows SQL's NULL and JSON's null alike. So where a value names one of them, the stored one counts as unknown. */
function withoutNullsToSet(stored: object, values: Row): object {
  const named = Object.keys(values).filter((property) => nullNameOf(values[property]));
  return named.length > 0 ? { ...stored, ...Object.fromEntries(named.map((name) => [name, undefined])) } : stored;
}

/** The relations stay among the values, for the result to have their objects. */
function normalized(table: PrismaTable, values: Row): Row {
  const own = columnValues(table, values);
  for (const column of table.columns)
    if (Object.hasOwn(own, column.property)) column.write(own, column.normalize(column.read(own)));
  const relations = Object.entries(values).filter(([property]) => table.relations.has(property));
  return { ...Object.fromEntries(relations), ...own };
}

/** The client has no statement that gives many rows their own values. Ours is used where nothing could tell. */
function write(driver: ClientDriver, table: PrismaTable, updates: RowUpdate[]): Promise<object[] | undefined> {
  // Under relationMode = "prisma", it is the client that passes a new key on.
  const referenced = [...table.relations.values()].flatMap(({ heldBy, ownColumns }) => (heldBy ? ownColumns : []));
  const movesKey = updates.some(({ written }) => referenced.some((column) => written.has(column)));
  const isBatch = updates.length > 1 && !movesKey && !isIntercepted(driver.client, table.name, 'update');
  return (isBatch ? updateTogether : updateEach)(driver, table, updates);
}

async function updateEach(driver: ClientDriver, table: PrismaTable, updates: RowUpdate[]): Promise<object[]> {
  const rows: Row[] = [];
  for (const { key, written } of updates) {
    const [row, data]: Row[] = [{}, {}];
    table.primaryKey.forEach((column, position) => column.write(row, key[position]));
    for (const [column, value] of written) column.write(data, (column as PrismaColumn).toClient(value));
    rows.push(
      await driver.call(table, 'update', { where: whereUnique(table, row), data, ...keeping(driver.client, table) }),
    );
  }
  return rows.map(plainRow);
}

async function updateTogether(driver: ClientDriver, table: PrismaTable, updates: RowUpdate[]): Promise<undefined> {
  const now = new Date();
  const stamps = table.columns.filter(({ facts }) => facts.isUpdatedAt).map((column): [Column, Date] => [column, now]);
  const stamped = updates.map(({ key, written }) => ({ key, written: new Map([...stamps, ...written]) }));
  for (const { sql, assignments, where } of updateStatements(driver.dialect, table, stamped)) {
    const set = [...assignments].map(([column, expression]) => `${sql.column(column)} = ${expression}`);
    await driver.query(sql, `UPDATE ${sql.table(table)} SET ${set.join(', ')} WHERE ${where}`);
  }
}

export async function removeRows(driver: ClientDriver, table: PrismaTable, rows: object[]): Promise<void> {
  const { client } = driver;
  const shown = isIntercepted(client, table.name, 'findMany') ? await reread(driver, table, rows) : rows;
  const visible = rows.filter((_, index) => shown[index]);
  // An extension that only marks rows as deleted may know either of the two.
  if (isIntercepted(client, table.name, 'delete'))
    for (const row of visible) await driver.call(table, 'delete', { where: whereUnique(table, row) });
  else
    for (const chunk of keyChunksOf(driver, table, visible))
      await driver.call(table, 'deleteMany', { where: whereAmong(table, chunk) });
}

function whereUnique(table: PrismaTable, row: object): Row {
  const key = keyOf(table, row);
  return table.primaryKey.length > 1 ? { [table.source.facts.keyName]: key } : key;
}

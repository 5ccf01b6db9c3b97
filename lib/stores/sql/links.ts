import type { Values } from '../../core/contracts/store';
import { markAsReference } from '../../core/plan/keys';
import { setRelation } from '../../core/support/relations';
import { toList } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { withView, type Driver } from './driver';
import { load } from './load';
import { chunksOf, Sql } from './statement';
import { isInOwnTable, isKeyed, keyIdentity, type Relation, type Table } from './table';

type Link = [owner: object, target: object];

/** One row to update. `onlyIf` is asked of the stored row, once that is locked. */
export interface WantedChange {
  readonly instance: object;
  readonly values: Values;
  readonly onlyIf?: (stored: object) => boolean;
}

/** What saving links needs of the transaction that it runs in. */
export interface LinkWriter {
  readonly driver: Driver;
  /** Plain reads may miss the links that another save wrote while this one waited for its lock. */
  readonly mayReadStale: boolean;
  /** Updates rows of another table, as a save would. */
  readonly update: (table: Table, changes: WantedChange[]) => Promise<object[]>;
}

/**
 * Makes the relations that are stored outside the rows' own table hold what `values` say, in the database and on the
 * rows. Only the difference is written: deleting all links first would deadlock on MariaDB, and lose those to
 * soft-deleted rows.
 */
export async function saveLinks(
  writer: LinkWriter,
  table: Table,
  rows: object[],
  values: Values[],
  areNew: boolean,
): Promise<void> {
  const { driver, mayReadStale } = writer;
  for (const relation of table.relations.values()) {
    const { property } = relation;
    if (isInOwnTable(relation) || !values.some((own) => own[property] !== undefined)) continue;
    const owners = rows.filter((_, index) => values[index][property] !== undefined);
    const wanted = values.map((own) => own[property]).filter((targets) => targets !== undefined);
    const current = areNew ? [] : await load(driver, table, owners, property);
    const linked = await replaceLinks(writer, relation, owners, current, wanted);
    if (areNew || !mayReadStale) continue;

    // A locking read comes second: before the inserts, its gap locks would make unrelated saves deadlock.
    const latest = await load(withView(driver, { readsLatest: true }), table, owners, property);
    await replaceLinks(writer, relation, owners, latest, linked);
  }
}

/** Gives the rows that each owner is linked to afterwards. */
async function replaceLinks(
  writer: LinkWriter,
  relation: Relation,
  owners: object[],
  current: unknown[],
  wanted: unknown[],
): Promise<object[][]> {
  const { property, kind, target } = relation;
  // As in DRF, a row that is no longer listed stays if its foreign key may not be null.
  const canUnlink = relation.junction || relation.targetColumns.some((column) => column.isNullable);
  const [added, removed]: Link[][] = [[], []];
  const lists = owners.map((owner, index) => {
    const [before, after] = [byKey(target, current[index]), byKey(target, wanted[index])];
    for (const [key, row] of after) if (!before.has(key)) added.push([owner, row]);
    for (const [key, row] of before) {
      if (after.has(key)) continue;
      if (canUnlink) removed.push([owner, row]);
      else after.set(key, row);
    }
    return [...after.values()];
  });

  const moved = relation.junction
    ? await saveJunction(writer, relation, added, removed)
    : await saveForeignKeys(writer, relation, added, removed);
  return owners.map((owner, index) => {
    const list = lists[index].map((row) => moved?.get(row) ?? row);
    setRelation(owner, property, kind.endsWith('many') ? list : (list.at(0) ?? null));
    return list;
  });
}

function byKey(table: Table, targets: unknown): Map<string, object> {
  const rows = toList(targets ?? []).map((target) => {
    if (isKeyed(target)) return target;
    const reference = {};
    table.primaryKey[0].write(reference, target);
    return reference;
  });
  return new Map(rows.map((row) => [keyIdentity(table, row), row]));
}

async function saveJunction(
  { driver, mayReadStale }: LinkWriter,
  relation: Relation,
  added: Link[],
  removed: Link[],
): Promise<undefined> {
  const junction = relation.junction!;
  const columns = [...junction.ownColumns, ...junction.targetColumns];
  const rowOf = ([owner, target]: Link): unknown[] => [
    ...relation.ownColumns.map((column) => column.read(owner)),
    ...relation.targetColumns.map((column) => column.read(target)),
  ];

  for (const chunk of chunksOf(removed.map(rowOf), columns.length)) {
    const sql = new Sql(driver.dialect);
    await driver.query(sql, `DELETE FROM ${sql.table(junction)} WHERE ${sql.oneOf(columns, chunk)}`);
  }
  if (junction.model) {
    const table = driver.tableOf(junction.model);
    const properties = columns.map(({ name }) => table.columns.find((column) => column.name === name)!.property!);
    const valuesOf = (link: Link): Values =>
      Object.fromEntries(rowOf(link).map((value, at) => [properties[at], value]));
    if (added.length > 0) await driver.insert(table, added.map(valuesOf));
    return;
  }
  for (const chunk of chunksOf(added.map(rowOf), columns.length, 5000)) {
    const sql = new Sql(driver.dialect);
    const names = columns.map((column) => sql.column(column)).join(', ');
    const tuples = chunk.map(
      (row) => `(${row.map((value, index) => sql.bind(columns[index].toDatabase(value))).join(', ')})`,
    );
    const ending = mayReadStale ? sql.dialect.skipDuplicates(sql.column(columns[0])) : '';
    await driver.query(sql, `INSERT INTO ${sql.table(junction)} (${names}) VALUES ${tuples.join(', ')}${ending}`);
  }
}

/** Gives the updated copy of each row that was added. */
async function saveForeignKeys(
  { update }: LinkWriter,
  relation: Relation,
  added: Link[],
  removed: Link[],
): Promise<Map<object, object>> {
  const { target, heldBy, ownColumns, targetColumns } = relation;
  // The database has paired them under its own collation.
  const keyIn = (columns: typeof ownColumns, row: object): string =>
    identityOf(columns.map((column) => column.read(row))).toLowerCase();
  const keyOf = (owner: object): unknown => {
    const reference = {};
    for (const column of ownColumns) column.write(reference, column.read(owner));
    return markAsReference(reference);
  };
  await update(
    target,
    // A row that has gone to another owner meanwhile stays there.
    removed.map(([owner, instance]) => ({
      instance,
      values: { [heldBy!]: null },
      onlyIf: (stored: object) => keyIn(targetColumns, stored) === keyIn(ownColumns, owner),
    })),
  );
  const copies = await update(
    target,
    added.map(([owner, instance]) => ({ instance, values: { [heldBy!]: keyOf(owner) } })),
  );
  return new Map(added.map(([, row], index) => [row, copies[index]]));
}

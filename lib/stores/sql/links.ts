import type { Values } from '../../core/contracts/store';
import { markAsReference } from '../../core/plan/keys';
import { setRelation } from '../../core/support/relations';
import { isRecord, toList } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { Driver } from './driver';
import { load } from './load';
import { chunksOf, Sql } from './statement';
import { isInOwnTable, primaryValues, type Relation, type Table } from './table';

type Link = [owner: object, target: object];

/** Updates rows of another table, as a save would. */
export type Update = (table: Table, changes: { instance: object; values: Values }[]) => Promise<object[]>;

/**
 * Makes the relations that are stored outside the rows' own table hold what `values` say, in the database and on the
 * rows. Only the difference is written: deleting all links first would deadlock on MariaDB, and lose those to
 * soft-deleted rows.
 */
export async function saveLinks(
  driver: Driver,
  table: Table,
  rows: object[],
  values: Values[],
  areNew: boolean,
  update: Update,
): Promise<void> {
  for (const relation of table.relations.values()) {
    const { property, kind } = relation;
    if (isInOwnTable(relation) || !values.some((own) => own[property] !== undefined)) continue;
    const { target } = relation;
    const given = rows
      .map((owner, index) => ({ owner, targets: values[index][property] }))
      .filter(({ targets }) => targets !== undefined);
    const current = areNew
      ? []
      : await load(
          driver,
          table,
          given.map(({ owner }) => owner),
          property,
        );

    // As in DRF, a row that is no longer listed stays if its foreign key may not be null.
    const canUnlink = relation.junction || relation.targetColumns.every((column) => column.isNullable);
    const [added, removed]: Link[][] = [[], []];
    const lists = given.map(({ owner, targets }, index) => {
      const [before, after] = [byKey(target, current[index]), byKey(target, targets)];
      for (const [key, row] of after) if (!before.has(key)) added.push([owner, row]);
      for (const [key, row] of before) {
        if (after.has(key)) continue;
        if (canUnlink) removed.push([owner, row]);
        else after.set(key, row);
      }
      return [...after.values()];
    });

    const moved = relation.junction
      ? await saveJunction(driver, relation, added, removed)
      : await saveForeignKeys(relation, added, removed, update);
    given.forEach(({ owner }, index) => {
      const list = lists[index].map((row) => moved?.get(row) ?? row);
      setRelation(owner, property, kind.endsWith('many') ? list : (list.at(0) ?? null));
    });
  }
}

function byKey(table: Table, targets: unknown): Map<string, object> {
  const rows = toList(targets ?? []).map((target) => {
    if (isRecord(target)) return target;
    const reference = {};
    table.primaryKey[0].write(reference, target);
    return reference;
  });
  return new Map(rows.map((row) => [identityOf(primaryValues(table, row)), row]));
}

async function saveJunction(driver: Driver, relation: Relation, added: Link[], removed: Link[]): Promise<undefined> {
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
    await driver.query(sql, `INSERT INTO ${sql.table(junction)} (${names}) VALUES ${tuples.join(', ')}`);
  }
}

/** Gives the updated copy of each row that was added. */
async function saveForeignKeys(
  relation: Relation,
  added: Link[],
  removed: Link[],
  update: Update,
): Promise<Map<object, object>> {
  const { target, heldBy, ownColumns } = relation;
  const keyOf = (owner: object): unknown => {
    const reference = {};
    for (const column of ownColumns) column.write(reference, column.read(owner));
    return markAsReference(reference);
  };
  await update(
    target,
    removed.map(([, instance]) => ({ instance, values: { [heldBy!]: null } })),
  );
  const copies = await update(
    target,
    added.map(([owner, instance]) => ({ instance, values: { [heldBy!]: keyOf(owner) } })),
  );
  return new Map(added.map(([, row], index) => [row, copies[index]]));
}

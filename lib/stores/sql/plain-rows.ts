// What the writes of every ORM with plain rows have in common.
import { isDeepStrictEqual } from 'node:util';
import type { Values } from '../../core/contracts/store';
import { hasRelation } from '../../core/plan/keys';
import { getOwn, isRecord, setOwn, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { RowUpdate } from './batch-update';
import { familyOfColumn } from './comparable-values';
import type { Change, Driver } from './driver';
import { refetch } from './load';
import { byColumn, isInOwnTable, primaryValues, type Table } from './table';

/** The values for the table's own columns, by property. A relation gives way to its foreign key. */
export function columnValues(table: Table, values: Values): Row {
  const row: Row = {};
  for (const property of Object.keys(values)) {
    const value = values[property];
    const relation = table.relations.get(property);
    if (value === undefined || (relation && !isInOwnTable(relation))) continue;
    if (!relation) setOwn(row, property, value);
    else for (const [column, part] of byColumn(table, { [property]: value })) column.write(row, part);
  }
  return row;
}

/** SQLite keeps a decimal as a double, and would round it without a word. The error is SQL's for a number out of range. */
export function refuseRounding({ dialect }: Driver, table: Table, rows: Values[]): void {
  const isKept = (text: string): boolean => {
    const [digits] = /[1-9](?:\d*[1-9])?/.exec(text.split(/e/i)[0].replace(/\D/g, '')) ?? [''];
    const size = Math.abs(Number(text));
    return (
      !digits || (size > 1e-300 && size <= Number.MAX_SAFE_INTEGER && (digits.length <= 15 || /^-?\d+$/.test(text)))
    );
  };
  for (const column of dialect === 'sqlite' ? table.columns : []) {
    if (familyOfColumn(column) !== 'decimal' || column.holds === 'number' || column.transform) continue;
    if (rows.every((row) => isKept(`${(column.read(row) ?? 0) as string}`))) continue;
    throw Object.assign(new RangeError(`SQLite cannot hold a value of ${table.name}.${column.property} exactly.`), {
      code: '22003',
    });
  }
}

/** Gives a row, as the database returned it, the related objects that it was saved with. */
export function insertedRow(table: Table, values: Values, stored: object): object {
  return withRelated(table, values, {}, stored as Row);
}

/**
 * Has `write` store the values that differ from the stored ones, and gives copies that equal a fresh load. `write` may
 * give the written rows, which saves a query.
 */
export async function updatePlainRows(
  driver: Driver,
  table: Table,
  changes: Change[],
  write: (updates: RowUpdate[]) => Promise<object[] | void>,
): Promise<object[]> {
  refuseRounding(
    driver,
    table,
    changes.map(({ values }) => values),
  );
  const edits = changes.map(({ stored, values }) => {
    const differing = [...byColumn(table, columnValues(table, values))].filter(([column, value]) => {
      const before = column.read(stored);
      if (before === undefined) return true;
      return (
        !column.isUnchanged?.(before, value) && !isDeepStrictEqual(column.toDatabase(before), column.toDatabase(value))
      );
    });
    const row = { ...stored };
    for (const [column, value] of differing) column.write(row, value);
    return { key: primaryValues(table, stored), written: new Map(differing), row };
  });
  const effective = edits.filter(({ written }) => written.size > 0);
  const returned = effective.length > 0 ? await write(effective) : [];
  // The database may round a value, compute a column or run a trigger.
  const rows = effective.map(({ row }) => row);
  (returned ?? (await refetch(driver, table, rows))).forEach((fresh, index) => Object.assign(rows[index], fresh));
  const hidden = table.columns.filter((column) => column.isHidden);
  return changes.map(({ instance, values }, index) => {
    const copy = { ...instance, ...edits[index].row };
    for (const column of hidden)
      if (column.read(instance) === undefined) Reflect.deleteProperty(copy, column.property!);
    return withRelated(table, values, instance as Row, copy);
  });
}

/** A relation keeps an object only if that is a whole row, and the one that the foreign key now names. */
function withRelated(table: Table, values: Values, instance: Row, row: Row): Row {
  for (const relation of table.relations.values()) {
    const { property, ownColumns } = relation;
    const holder = getOwn(values, property) === undefined ? instance : values;
    const related = getOwn(holder, property);
    if (related === undefined || relation.isImplied || !isInOwnTable(relation)) continue;
    const key = ownColumns.map((column) => column.read(row));
    const isCurrent =
      isRecord(related) &&
      hasRelation(holder, property) &&
      identityOf(relation.targetColumns.map((column) => column.read(related))) === identityOf(key);
    if (isCurrent || key.includes(null)) setOwn(row, property, isCurrent ? related : null);
    else if (property in instance) setOwn(row, property, undefined);
  }
  return row;
}

// What the writes of every ORM with plain rows have in common.
import { isDeepStrictEqual } from 'node:util';
import type { Values } from '../../core/contracts/store';
import { hasRelation } from '../../core/plan/keys';
import { getOwn, isRecord, setOwn, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { fitsDouble } from '../../data/model/column-types';
import { isAsStored, markAsStored } from './as-stored';
import type { RowUpdate } from './batch-update';
import { familyOfColumn } from './comparable-values';
import { DIALECTS } from './dialects/index';
import type { Change, Driver } from './driver';
import { refetch } from './load';
import { byColumn, isInOwnTable, primaryValues, writtenByColumn, type Table } from './table';

/** The values for the table's own columns, by property. A relation gives way to its foreign key. */
export function columnValues(table: Table, values: Values): Row {
  const row: Row = {};
  const stored: Values = {};
  for (const property of Object.keys(values)) {
    const relation = table.relations.get(property);
    if (values[property] === undefined || (relation && !isInOwnTable(relation))) continue;
    // The ORM is left to refuse or drop a name that is no column.
    setOwn(
      relation || table.columns.some((column) => column.property === property) ? stored : row,
      property,
      values[property],
    );
  }
  for (const [column, value] of writtenByColumn(table, stored)) column.write(row, value);
  return row;
}

/** SQLite keeps a decimal as a double, and would round it without a word. The error is SQL's for a number out of range. */
export function refuseRounding({ dialect }: Driver, table: Table, rows: Values[]): void {
  // A larger whole number is stored as an integer, which some drivers refuse to read.
  const isKept = (text: string): boolean => fitsDouble(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
  for (const column of DIALECTS[dialect].isLooselyTyped ? table.columns : []) {
    if (familyOfColumn(column) !== 'decimal' || column.holds === 'number' || column.transform) continue;
    if (rows.every((row) => isKept(`${(column.read(row) ?? 0) as string}`))) continue;
    throw Object.assign(new RangeError(`SQLite cannot hold a value of ${table.name}.${column.property} exactly.`), {
      code: '22003',
      column: column.name,
    });
  }
}

/** Gives a row, as the database returned it, the related objects that it was saved with. */
export function insertedRow(table: Table, values: Values, stored: object): object {
  return withRelated(table, values, {}, stored as Row);
}

/**
 * Has `write` store the values that differ from the stored ones, and gives copies that equal a fresh load. `write` may
 * give the written rows in order, which saves a query, and mark those that no trigger has changed since as stored.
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
  const fresh = returned ?? (await refetch(driver, table, rows));
  rows.forEach((row, index) => Object.assign(row, fresh[index]));
  const unsure = new Set(rows.filter((_, index) => !fresh[index] || (returned && !isAsStored(fresh[index]))));
  const hidden = table.columns.filter((column) => column.isHidden);
  return changes.map(({ instance, stored, values }, index) => {
    const copy = { ...instance, ...edits[index].row };
    if (stored !== instance && !unsure.has(edits[index].row)) markAsStored(copy);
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
    // A relation may have the name of its own column.
    else if (property in instance && !ownColumns.some((column) => column.property === property))
      setOwn(row, property, undefined);
  }
  return row;
}

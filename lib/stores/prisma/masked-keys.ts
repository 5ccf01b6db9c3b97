// A result extension may show a computed field in place of a column. A foreign key needs the stored value.
import type { Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { getOwn, isRecord, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { keyOf } from '../../core/plan/keys';
import { find } from '../sql/find';
import { refetch } from '../sql/load';
import { isInOwnTable, primaryValues, type Relation } from '../sql/table';
import type { ClientDriver } from './client-driver';
import type { PrismaTable } from './description';
import { hasExtensions, isMasked } from './extensions';

function maskedKeyError({ name }: PrismaTable): DefinitionError {
  return new DefinitionError(
    `An extension of the Prisma client shows another value in place of the primary key of ${name}. Give that computed field another name.`,
  );
}

/** A computed field over the primary key may only retype it. Under any other value, a row would pass for another. */
export function refuseMaskedKeys({ client }: ClientDriver, table: PrismaTable, shown: object[], asked: object[]): void {
  if (!isMasked(client, table.name, table.source.primaryKey)) return;
  const identify = (row: object): string => identityOf(primaryValues(table, row));
  const unseen = new Set(asked.map(identify));
  if (!shown.every((row) => unseen.delete(identify(row)))) throw maskedKeyError(table);
}

/** The same for new rows, whose stored keys the client has not told. */
export async function refuseMaskedNewKeys(driver: ClientDriver, table: PrismaTable, shown: object[]): Promise<void> {
  if (!isMasked(driver.client, table.name, table.source.primaryKey)) return;
  const keys = shown.map((row) => keyOf(row, [...table.source.primaryKey]));
  const matches = await find(driver.unextended, table, { model: table.model, keys, ignoreCase: [], purpose: 'unique' });
  if (matches.some(({ rows }) => rows.length === 0)) throw maskedKeyError(table);
  refuseMaskedKeys(
    driver,
    table,
    shown,
    matches.flatMap(({ rows }) => rows),
  );
}

/** The same values, in which a related row with a masked key has given way to its columns as they are stored. */
export async function withStoredKeys(
  driver: ClientDriver,
  table: PrismaTable,
  changes: { values: Values; stored?: object }[],
): Promise<Values[]> {
  const rows = changes.map(({ values }) => values);
  if (!hasExtensions(driver.client)) return rows;
  for (const relation of table.relations.values()) {
    if (!isInOwnTable(relation)) continue;
    const { property, target, ownColumns, targetColumns } = relation;
    // A mask on the primary key that changes its value is refused when the row is read.
    const referenced = targetColumns.filter((column) => !target.primaryKey.includes(column));
    const properties = referenced.map((column) => column.property!);
    if (!isMasked(driver.client, target.name, properties)) continue;

    const linking = rows.flatMap((values, index) => (namesRow(relation, values, changes[index].stored) ? index : []));
    const related = linking.map((index) => rows[index][property]);
    const hasKey = (row: unknown): row is Row =>
      isRecord(row) && target.primaryKey.every((column) => column.read(row) !== undefined);
    if (!related.every(hasKey)) {
      throw new DefinitionError(
        `${table.name}.${property} refers to ${target.name}.${properties.join(' and ')}, which an extension of the client replaces by a computed field. Set the relation to a whole row, or give that field another name.`,
      );
    }
    (await refetch(driver.unextended, target, related)).forEach((stored, at) => {
      const { [property]: shown, ...others } = rows[linking[at]];
      // A row that is gone keeps what it showed, for the database to refuse.
      ownColumns.forEach((column, part) => column.write(others, targetColumns[part].read(stored ?? (shown as Row))));
      rows[linking[at]] = others;
    });
  }
  return rows;
}

function namesRow({ property, ownColumns }: Relation, values: Values, stored: object | undefined): boolean {
  const isSet = (value: unknown): boolean => value !== undefined && value !== null;
  return (
    isSet(getOwn(values, property)) ||
    ownColumns.some((column) => {
      const value = column.read(values);
      return isSet(value) && (!stored || identityOf(value) !== identityOf(column.read(stored)));
    })
  );
}

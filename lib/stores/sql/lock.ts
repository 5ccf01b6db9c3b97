import type { LockQuery } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { isDate } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { DIALECTS } from './dialects/index';
import { ROW, type Driver, type RowQuery } from './driver';
import { refetch } from './load';
import { predicateSql } from './predicates';
import { chunksOf, joined, Sql } from './statement';
import { keyIdentity, membership, primaryValues, type Table } from './table';

type Options = Omit<LockQuery, 'model' | 'objects'>;

/** Makes other writers of these rows wait. Gives each as it is stored now, unless it is gone or fails the predicate. */
export async function lockRows(
  driver: Driver,
  table: Table,
  objects: object[],
  options: Options = {},
): Promise<(object | undefined)[]> {
  const { purpose = 'update', alone } = options;
  const locks = purpose === 'link' && alone ? 'update' : purpose;
  if (objects.length === 0 || purpose !== 'link' || !DIALECTS[driver.dialect].mayShareQuery)
    return readInOrder(driver, table, objects, options, locks);

  // A row that the user may read and not update, by privilege or by policy, can be linked but not locked.
  const locked = (await mayShare(driver, table)) ? await readInOrder(driver, table, objects, options, locks) : [];
  const others = await readInOrder(
    driver,
    table,
    objects.filter((_, index) => !locked[index]),
    options,
    undefined,
  );
  let next = 0;
  return objects.map((_, index) => locked[index] ?? others[next++]);
}

const shareable = new WeakMap<Table, boolean>();

async function mayShare(driver: Driver, table: Table): Promise<boolean> {
  if (!shareable.has(table)) {
    const sql = new Sql(driver.dialect);
    const rows = await driver.query(sql, sql.dialect.mayShareQuery!(sql.table(table), sql.bind));
    shareable.set(table, Boolean(rows.at(0)?.fw_may));
  }
  return shareable.get(table)!;
}

async function readInOrder(
  driver: Driver,
  table: Table,
  objects: object[],
  { predicate, liveOnly }: Options,
  locks: RowQuery['locks'],
): Promise<(object | undefined)[]> {
  const { primaryKey } = table;
  const identities = objects.map((object) => keyIdentity(table, object));
  // Each statement locks in the order of the keys. The statements must too, or two saves could hold each other up.
  const inOrder = [...new Map(objects.map((object, index) => [identities[index], object]))].sort(
    ([, left], [, right]) => compareKeys(primaryValues(table, left), primaryValues(table, right)),
  );
  const found = new Map<string, object | undefined>();

  for (const chunk of chunksOf(inOrder, 2 * primaryKey.length)) {
    const sql = new Sql(driver.dialect, driver);
    const tests = [
      sql.oneOf(
        primaryKey,
        chunk.map(([, object]) => primaryValues(table, object)),
        ROW,
      ),
      ...(liveOnly ? membership(sql, table, ROW) : []),
      ...(predicate ? [predicateSql(sql, table, ROW, predicate)] : []),
    ];
    const order = primaryKey.map((column) => ({ expression: sql.column(column, ROW), descending: false }));
    const rows = await driver.select({ sql, table, where: joined(tests, 'AND'), order, locks });
    const known = found.size;
    for (const { row } of rows) found.set(keyIdentity(table, row), row);
    if (found.size - known < rows.length && primaryValues(table, rows[0].row).some(isDate)) refuseTwins(table);
    if (rows.length < chunk.length) continue;

    // All are there, so one that was not recognized has its key in another spelling, such as in another case.
    const respelt = chunk.filter(([identity]) => !found.has(identity));
    const fetched = await refetch(
      driver,
      table,
      respelt.map(([, object]) => object),
    );
    respelt.forEach(([identity], index) =>
      found.set(identity, fetched[index] && found.get(keyIdentity(table, fetched[index]))),
    );
  }
  return identities.map((identity) => found.get(identity));
}

function refuseTwins({ name }: Table): never {
  throw new DefinitionError(
    `Two rows of ${name} have keys that differ by less than a millisecond, which a Date cannot tell apart. Give the key column a precision of 3, or read it as text.`,
  );
}

function compareKeys(left: unknown[], right: unknown[]): number {
  const comparable = (value: unknown): bigint | string =>
    /^-?\d+$/.test(String(value)) ? BigInt(String(value)) : identityOf(value);
  for (let at = 0; at < left.length; at++) {
    const [one, other] =
      typeof left[at] === 'number' && typeof right[at] === 'number'
        ? [left[at] as number, right[at] as number]
        : [comparable(left[at]), comparable(right[at])];
    if (typeof one !== typeof other) return typeof one < typeof other ? -1 : 1;
    if (one !== other) return one < other ? -1 : 1;
  }
  return 0;
}

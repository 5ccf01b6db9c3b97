// MySQL has no RETURNING, so new rows are read back by the keys that they must have got.
import type { Driver } from './driver';
import { Sql } from './statement';

/** What tells the servers behind one MySQL driver apart. */
export interface MySqlServer {
  /** MariaDB has `INSERT … RETURNING`. */
  readonly hasReturning: boolean;
}

const servers = new WeakMap<object, MySqlServer>();

/** Asks the server once for each `pool`, which is any object that lives as long as its connections. */
export async function mySqlServer(driver: Driver, pool: object): Promise<MySqlServer> {
  if (!servers.has(pool)) {
    const [{ version }] = await driver.query(new Sql(driver.dialect), 'SELECT VERSION() AS version');
    servers.set(pool, { hasReturning: String(version).includes('MariaDB') });
  }
  return servers.get(pool)!;
}

/** The numbers that the last INSERT gave its rows. MySQL tells the first, and the others follow at a set distance. */
export async function insertedNumbers(driver: Driver, rowCount: number): Promise<bigint[]> {
  const text = 'SELECT CAST(LAST_INSERT_ID() AS CHAR) AS first, CAST(@@auto_increment_increment AS CHAR) AS step';
  const [{ first, step }] = await driver.query(new Sql(driver.dialect), text);
  return Array.from(
    { length: rowCount },
    (_, index) => BigInt(first as string) + BigInt(index) * BigInt(step as string),
  );
}

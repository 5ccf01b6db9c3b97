// MySQL refuses to compare a column with a text that its character set cannot hold, instead of finding nothing.
import { getOwn } from '../../core/support/objects';
import type { Driver } from './driver';
import { Sql } from './statement';
import type { Column, Table } from './table';

/** MySQL's "illegal mix of collations". */
const OTHER_CHARACTER_SET: unknown[] = [1267, 1270, 1271];

/** Each finds a character that the set lacks. MySQL's latin1 is Windows-1252. */
const OUTSIDERS: Record<string, RegExp> = {
  ascii: /[^\0-\x7f]/,
  latin1: /[^\0-\x7f\x81\x8d\x8f\x90\x9d\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/,
  utf8: /[\ud800-\udbff]/,
  utf8mb3: /[\ud800-\udbff]/,
};

/** Runs `work`, and if the database refuses a text in that way, once more with a driver that knows the narrow columns. */
export async function despiteCharacterSets<Result>(
  driver: Driver,
  table: Table,
  work: (driver: Driver) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(driver);
  } catch (error) {
    if (!OTHER_CHARACTER_SET.includes(driver.causeOf(error).errno)) throw error;
    // Not remembered, since a table may be converted while the application runs.
    const outsiders = await outsidersFrom(driver, table);
    return work(Object.assign(Object.create(driver) as Driver, { outsiders }));
  }
}

async function outsidersFrom(driver: Driver, start: Table): Promise<Map<Column, RegExp>> {
  const tables = new Set([start]);
  for (const { relations } of tables) {
    // A relation without columns is one that its driver refuses.
    for (const relation of relations.values()) if (relation.ownColumns.length > 0) tables.add(relation.target);
  }

  const sql = new Sql(driver.dialect);
  const all = [...tables];
  const selects = all.map(
    ({ path }, index) =>
      `SELECT ${index} AS fw_table, COLUMN_NAME AS fw_column, CHARACTER_SET_NAME AS fw_set FROM information_schema.COLUMNS ` +
      `WHERE TABLE_SCHEMA = ${path.length > 1 ? sql.bind(path[0]) : 'DATABASE()'} AND TABLE_NAME = ${sql.bind(path.at(-1))}`,
  );
  const outsiders = new Map<Column, RegExp>();
  for (const row of await driver.query(sql, selects.join(' UNION ALL '))) {
    const name = (row.fw_column as string).toLowerCase();
    const column = all[Number(row.fw_table)].columns.find((one) => one.name.toLowerCase() === name);
    const outsider = getOwn(OUTSIDERS, row.fw_set as string);
    if (column && outsider) outsiders.set(column, outsider);
  }
  return outsiders;
}

// MySQL refuses to compare a column with a text that its character set cannot hold, instead of finding nothing.
import { getOwn } from '../../core/support/objects';
import type { Dialect } from './dialects/dialect';
import { DIALECTS } from './dialects/index';
import { withView, type Driver } from './driver';
import { Sql } from './statement';
import type { Column, Table } from './table';

/** Runs `work`, and if the database refuses a text in that way, once more with a driver that knows the narrow columns. */
export function despiteCharacterSets<Result>(
  driver: Driver,
  table: Table,
  work: (driver: Driver) => Promise<Result>,
): Promise<Result> {
  const { characterSets } = DIALECTS[driver.dialect];
  if (!characterSets) return work(driver);
  return work(driver).catch(async (error: unknown) => {
    if (!characterSets.isMismatch(driver.causeOf(error))) throw error;
    // Not remembered, since a table may be converted while the application runs.
    const outsiders = await outsidersFrom(driver, table, characterSets);
    return work(withView(driver, { outsiders }));
  });
}

async function outsidersFrom(
  driver: Driver,
  start: Table,
  characterSets: NonNullable<Dialect['characterSets']>,
): Promise<Map<Column, RegExp>> {
  const tables = new Set([start]);
  for (const { relations } of tables) {
    // A relation without columns is one that its driver refuses.
    for (const relation of relations.values()) if (relation.ownColumns.length > 0) tables.add(relation.target);
  }

  const sql = new Sql(driver.dialect);
  const all = [...tables];
  const selects = all.map(({ path }, index) => characterSets.query(`${index} AS fw_table`, path, sql.bind));
  const outsiders = new Map<Column, RegExp>();
  for (const row of await driver.query(sql, selects.join(' UNION ALL '))) {
    const name = (row.fw_column as string).toLowerCase();
    const column = all[Number(row.fw_table)].columns.find((one) => one.name.toLowerCase() === name);
    const outsider = getOwn(characterSets.outsiders, row.fw_set as string);
    if (column && outsider) outsiders.set(column, outsider);
  }
  return outsiders;
}

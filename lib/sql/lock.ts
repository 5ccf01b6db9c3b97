import type { EntityManager, EntityMetadata } from 'typeorm';
import { identityOf } from '../support/values';
import { primaryValues } from '../typeorm/tables';
import { chunksOf, Sql } from './statement';
import { MOST_ALTERNATIVES } from '../typeorm/update';

/** Makes other writers of these rows wait for this transaction, and tells which of the rows still exist. */
export async function lockRows(
  manager: EntityManager,
  metadata: EntityMetadata,
  objects: object[],
): Promise<boolean[]> {
  const columns = metadata.primaryColumns;
  const keys = objects.map((object) => primaryValues(metadata, object));
  // In one order, so that two saves of the same rows cannot hold each other up.
  const inOrder = [...new Map(keys.map((key) => [identityOf(key), key]))].sort(([left], [right]) =>
    left < right ? -1 : 1,
  );
  const found = new Set<string>();

  for (const chunk of chunksOf(inOrder, columns.length, columns.length === 1 ? 1000 : MOST_ALTERNATIVES)) {
    const sql = new Sql(manager);
    const names = columns.map((column) => sql.column(column)).join(', ');
    const lock = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' }[sql.dialect];
    const rows = await sql.run(
      `SELECT ${names} FROM ${sql.table(metadata)} WHERE ${sql.oneOf(
        columns,
        chunk.map(([, key]) => key),
      )} ORDER BY ${names}${lock}`,
    );
    if (rows.length === chunk.length) for (const [identity] of chunk) found.add(identity);
    else
      for (const row of rows)
        found.add(identityOf(columns.map((column) => sql.hydrate(column, row[column.databaseName]))));
  }
  return keys.map((key) => found.has(identityOf(key)));
}

import { isDate } from '../../core/support/objects';
import type { DialectName } from './dialects/dialect';
import { chunksOf, rowsThatFit, Sql } from './statement';
import type { Column, Table } from './table';

/** The new values of one row. */
export interface RowUpdate {
  /** Its primary key, as it is stored. */
  readonly key: unknown[];
  readonly written: ReadonlyMap<Column, unknown>;
}

/** The parts of one UPDATE. */
export interface UpdateStatement {
  readonly sql: Sql;
  readonly assignments: Map<Column, string>;
  readonly where: string;
}

/** As few statements as give each row its own values, and leave its other columns alone. */
export function updateStatements(dialect: DialectName, table: Table, updates: RowUpdate[]): UpdateStatement[] {
  const { primaryKey } = table;
  // MariaDB assigns from left to right, so after a new key no later CASE would know its row.
  const changesKey = ({ written }: RowUpdate): boolean => primaryKey.some((column) => written.has(column));
  const others = updates.filter((update) => !changesKey(update));
  const widest = others.reduce((most, { written }) => Math.max(most, written.size), 0);
  const rowsAtOnce = rowsThatFit(
    others.map(({ written }) => [...written.values()]),
    1000,
  );
  // A moment in a key is bound as a range.
  const keyWidth = primaryKey.length + (updates[0]?.key.filter(isDate).length ?? 0);
  const chunks = [
    ...updates.filter(changesKey).map((update) => [update]),
    ...chunksOf(others, (widest + 1) * (keyWidth + 1), rowsAtOnce),
  ];

  return chunks.map((chunk) => {
    const sql = new Sql(dialect);
    const assignments = new Map<Column, string>();
    for (const column of table.columns) {
      const concerned = chunk.filter(({ written }) => written.has(column));
      const valueOf = ({ written }: RowUpdate): string => sql.bind(column.toDatabase(written.get(column)));
      const caseOf = (update: RowUpdate): string =>
        `WHEN ${sql.oneOf(primaryKey, [update.key])} THEN ${valueOf(update)}`;
      if (concerned.length === 0) continue;
      // The ELSE also tells PostgreSQL the type of the values.
      const expression =
        chunk.length > 1 ? `CASE ${concerned.map(caseOf).join(' ')} ELSE ${sql.column(column)} END` : valueOf(chunk[0]);
      assignments.set(column, expression);
    }
    return {
      sql,
      assignments,
      where: sql.oneOf(
        primaryKey,
        chunk.map(({ key }) => key),
      ),
    };
  });
}

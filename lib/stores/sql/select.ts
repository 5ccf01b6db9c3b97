import type { Joined, RelationStep } from '../../core/contracts/store';
import { getOrCreate, type Row } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { ROW, type Driver, type JoinedRelation, type RowQuery, type SelectedRow } from './driver';
import { liveRowTests } from './predicates';
import { joined, type Sql } from './statement';
import { isInOwnTable, type Column, type Table } from './table';

/** How a driver makes the rows of a table from raw SQL. The SQL is remembered under the list of columns. */
export interface RowLayout {
  readonly columns: readonly Column[];
  /** How to select a column. By default it is `sql.selected`. */
  expressionOf?(sql: Sql, column: Column, alias: string): string;
  /** `names` are those under which `raw` has the columns. */
  rowOf(raw: Row, names: readonly string[]): object;
}

interface Selection {
  readonly text: string;
  readonly names: readonly string[];
  readonly keyNames: readonly string[];
}

/** MySQL joins at most 61 tables, and PostgreSQL selects at most 1,664 expressions. */
const MOST_JOINS = 8;
const MOST_SELECTED_COLUMNS = 1000;

/** All that follows the word FROM in a query for rows, down to its lock. */
export function fromClause({
  sql,
  table,
  join,
  related = [],
  where,
  order = [],
  offset,
  limit,
  locks,
}: RowQuery): string {
  let text = sql.table(table, ROW);
  if (join) text += ` JOIN ${join.source} ${sql.name(join.alias)} ON ${join.on}`;
  for (const one of related) text += ` LEFT JOIN ${sql.table(one.table, one.alias)} ON ${one.on}`;
  text += ` WHERE ${where}`;
  if (order.length > 0)
    text += ` ORDER BY ${order.map(({ expression, descending }) => `${expression} ${descending ? 'DESC' : 'ASC'}`).join(', ')}`;
  if (limit !== undefined || offset) text += ` LIMIT ${BigInt(limit ?? Number.MAX_SAFE_INTEGER)}`;
  if (offset) text += ` OFFSET ${BigInt(offset)}`;
  return text + (locks ? sql.dialect.lockClause(locks) : sql.freshness);
}

/** Those of the wanted relations that can be joined. Each refers to a primary key, so that no row is repeated. */
export function joinedRelations(driver: Driver, sql: Sql, table: Table, wanted: RelationStep[] = []): JoinedRelation[] {
  const related: JoinedRelation[] = [];
  let width = table.columns.length;
  for (const { relation: property, predicate } of wanted) {
    const relation = table.relations.get(property);
    if (!relation || !isInOwnTable(relation) || related.length === MOST_JOINS) continue;
    const { target, ownColumns, targetColumns } = relation;
    const isByKey = target.primaryKey.length > 0 && target.primaryKey.every((column) => targetColumns.includes(column));
    if (!isByKey || !driver.canJoin?.(table, target) || (width += target.columns.length) > MOST_SELECTED_COLUMNS)
      continue;
    const alias = `fw_join${related.length}`;
    const tests = [sql.equal(targetColumns, alias, ownColumns, ROW), ...liveRowTests(sql, target, alias, predicate)];
    related.push({ property, table: target, alias, on: joined(tests, 'AND') });
  }
  return related;
}

/** Runs a query for rows as raw SQL. A row that the result repeats is made once. Layouts must have the primary key. */
export async function selectByLayout(
  query: RowQuery,
  layoutOf: (table: Table) => RowLayout,
  run: (text: string) => Promise<Row[]>,
): Promise<SelectedRow[]> {
  const { sql, table, join, related = [], extras = {} } = query;
  const own = new RowMaker(sql, table, layoutOf(table), ROW);
  const others = related.map((one) => new RowMaker(sql, one.table, layoutOf(one.table), one.alias));
  let selected = own.selection.text;
  for (const { selection } of others) selected += `, ${selection.text}`;
  for (const name of Object.keys(extras)) selected += `, ${extras[name]} AS ${name}`;

  const mayRepeat = join !== undefined && table.primaryKey.length > 0;
  return (await run(`SELECT ${selected} FROM ${fromClause(query)}`)).map((raw) => {
    const row = mayRepeat ? own.once(raw) : own.make(raw);
    if (related.length === 0) return { row, extras: raw };
    const found: Joined = {};
    others.forEach((maker, at) => (found[related[at].property] = maker.isMissing(raw) ? null : maker.once(raw)));
    return { row, extras: raw, joined: found };
  });
}

const selections = new WeakMap<RowLayout['columns'], Map<string, Selection>>();

class RowMaker {
  readonly selection: Selection;
  private readonly made = new Map<unknown, object>();

  constructor(
    sql: Sql,
    { primaryKey }: Table,
    private readonly layout: RowLayout,
    alias: string,
  ) {
    const { columns } = layout;
    this.selection = getOrCreate(
      getOrCreate(selections, columns, () => new Map<string, Selection>()),
      alias,
      () => {
        const names = columns.map((_, index) => `${alias}_${index}`);
        const expressions = columns.map(
          (column) => layout.expressionOf?.(sql, column, alias) ?? sql.selected(column, alias),
        );
        return {
          text: expressions.map((expression, index) => `${expression} AS ${names[index]}`).join(', '),
          names,
          keyNames: primaryKey.map((column) => names[columns.indexOf(column)]),
        };
      },
    );
  }

  make(raw: Row): object {
    return this.layout.rowOf(raw, this.selection.names);
  }

  once(raw: Row): object {
    const { keyNames } = this.selection;
    const first = raw[keyNames[0]];
    const identity =
      keyNames.length === 1 && typeof first !== 'object' ? first : identityOf(keyNames.map((name) => raw[name]));
    let row = this.made.get(identity);
    if (!row) this.made.set(identity, (row = this.make(raw)));
    return row;
  }

  isMissing(raw: Row): boolean {
    return raw[this.selection.keyNames[0]] === null;
  }
}

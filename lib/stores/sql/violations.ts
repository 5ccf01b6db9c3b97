import type { Model, Values, Violation } from '../../core/contracts/store';
import type { Row } from '../../core/support/objects';
import { isInOwnTable, type Column, type Table } from './table';

/** What was being written when an error came. No driver says so in a way that all share. */
export interface FailedWrite {
  readonly model: Model;
  readonly table: Table;
  readonly rows: Values[];
}

/** How a driver names what refused a write: by the index's name, by its columns, or both. */
interface Culprit {
  name?: string;
  columnNames?: string[];
}

/** What an error of the database driver means, if it is the database refusing a write. */
export function violationOf(cause: Row, write: FailedWrite | undefined): Violation | undefined {
  const { code, errno, message } = cause;
  const says = (codes: string[], numbers: number[], text: string): boolean =>
    codes.includes(code as string) || numbers.includes(errno as number) || String(message).includes(text);
  const blaming = (kind: Violation['kind'], culprit: Culprit): Violation => ({
    kind,
    model: write?.model,
    properties: write && propertiesOf(write, culprit),
  });

  if (says(['23503', '23001'], [1451, 1452], 'FOREIGN KEY constraint failed')) return { kind: 'reference' };
  if (says(['23505'], [1062], 'UNIQUE constraint failed: ')) return blaming('unique', refusingIndex(cause));
  if (says(['23502'], [1048, 1364], 'NOT NULL constraint failed: ')) return blaming('null', emptyColumn(cause));
  if (says(['23514', '23P01'], [3819, 4025], 'CHECK constraint failed')) return { kind: 'check', model: write?.model };
  // 54000 is PostgreSQL's refusal of a value too long for an index.
  const isUnholdable = isDataException(cause) || code === '54000' || errno === 1265 || errno === 1366;
  return write && isUnholdable ? { kind: 'value', model: write.model } : undefined;
}

/** SQL's class of errors for a value that is not of its type. */
export function isDataException({ code, sqlState = code }: Row): boolean {
  return /^22...$/.test(String(sqlState));
}

/** A deadlock or a serialization failure: the transaction was undone, and may succeed if it is run again. */
export function isTransient({ code, errno }: Row): boolean {
  return code === '40001' || code === '40P01' || errno === 1213 || errno === 1020;
}

function refusingIndex({ code, errno, detail, constraint, message }: Row): Culprit {
  const text = String(message);
  if (code === '23505') {
    const key = typeof detail === 'string' ? detail.slice(detail.indexOf('(') + 1, detail.indexOf(')=(')) : '';
    const words = key.match(/"[^"]+"|[\p{L}\d$_]+/gu) ?? [];
    return { name: constraint as string, columnNames: words.map((word) => word.replaceAll('"', '')) };
  }
  if (errno === 1062)
    return {
      name: text
        .slice(text.lastIndexOf(" '") + 2, -1)
        .split('.')
        .at(-1),
    };
  const name = /failed: index '([^']+)'$/.exec(text)?.[1];
  return name ? { name } : { columnNames: sqliteColumns(text) };
}

function emptyColumn({ code, errno, column, message }: Row): Culprit {
  const text = String(message);
  if (code === '23502') return { columnNames: [column as string] };
  return { columnNames: errno === 1048 || errno === 1364 ? [text.split("'")[1]] : sqliteColumns(text) };
}

function sqliteColumns(message: string): string[] {
  const names = message.split('constraint failed: ').at(-1)!.split(', ');
  return names.map((name) => name.slice(name.indexOf('.') + 1));
}

/** MySQL gives only a name. Migration tools make it of the table and the columns, and MySQL itself of the first column. */
function indexNamed({ uniqueIndexes, path }: Table, name: string): readonly Column[] | undefined {
  const plain = (text: string): string => text.replaceAll('_', '').toLowerCase();
  const stem = plain(name.replace(/_(?:unique|key|idx|index)$/, ''));
  const isMadeOf = (columns: readonly Column[]): boolean =>
    ['', path.at(-1)!].some((prefix) => plain(prefix + columns.map((column) => column.name).join('')) === stem);
  const index =
    uniqueIndexes.find((one) => one.name === name) ??
    uniqueIndexes.find(({ columns }) => isMadeOf(columns)) ??
    uniqueIndexes.find(({ columns }) => columns[0]?.name === name);
  return index?.columns;
}

/** A foreign key goes by the name under which the rows gave it. */
function propertiesOf({ table, rows }: FailedWrite, { name, columnNames }: Culprit): string[] | undefined {
  const declared = name && indexNamed(table, name);
  const names = columnNames ?? [name];
  const named = name === 'PRIMARY' ? table.primaryKey : table.columns.filter((column) => names.includes(column.name));
  const columns = declared && declared.length > 0 ? declared : named;
  const propertyOf = (column: Column): string => {
    const { property } = column;
    const relation = [...table.relations.values()].find((one) => isInOwnTable(one) && one.ownColumns.includes(column));
    const isGiven = property !== undefined && rows.some((values) => Object.hasOwn(values, property));
    return (isGiven ? property : (relation?.property ?? property)) ?? column.name;
  };
  return columns.length > 0 ? [...new Set(columns.map(propertyOf))] : undefined;
}

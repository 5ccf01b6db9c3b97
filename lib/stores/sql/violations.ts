import type { Model, Values, Violation } from '../../core/contracts/store';
import { isRecord, type Row } from '../../core/support/objects';
import type { Dialect, Refusal } from './dialects/dialect';
import { DIALECTS, STANDARD } from './dialects/index';
import type { Driver } from './driver';
import { Sql } from './statement';
import { isInOwnTable, type Column, type Table } from './table';
import { surelyFits, unfitColumns } from './unfit-values';

/** What was being written when an error came. No driver says so in a way that all share. */
export interface FailedWrite {
  readonly model: Model;
  readonly table: Table;
  readonly rows: Values[];
}

/** Stands for a refusal that the database makes without an error. */
export class PolicyRefusal extends Error {
  readonly model: Model;

  constructor({ model, name }: Table) {
    super(`Row-level security has kept a row of ${name} from being deleted.`);
    this.model = model;
  }
}

const failedWrites = new WeakMap<object, FailedWrite>();
const userErrors = new WeakSet<object>();

export function noteFailedWrite(error: unknown, write: FailedWrite): void {
  if (isRecord(error) && !failedWrites.has(error)) failedWrites.set(error, write);
}

/** Rethrows the error of the user's code that ran within a write, so that the written values are not blamed for it. */
export function rethrowAsUsers(error: unknown): never {
  if (isRecord(error)) userErrors.add(error);
  throw error;
}

/** A deadlock or a serialization failure: the transaction was undone, and may succeed if it is run again. */
export function isTransient(driver: Driver, error: unknown): boolean {
  const cause = driver.causeOf(error);
  return DIALECTS[driver.dialect].isTransient(cause) || STANDARD.isTransient(cause);
}

/** What an error means, if it is the database refusing a write. */
export function violationOf(driver: Driver, error: unknown): Violation | undefined {
  if (error instanceof PolicyRefusal) return { kind: 'policy', model: error.model };
  if (isTransient(driver, error)) return { kind: 'busy' };
  const refusal = refusalOf(DIALECTS[driver.dialect], driver.causeOf(error));
  if (!refusal) return undefined;
  const { kind } = refusal;
  const write = failedWrites.get(error as object);
  if (kind === 'busy' || !write) return kind === 'value' ? undefined : { kind };

  const { model, table, rows } = write;
  const named = columnsNamedBy(table, refusal);
  const isOtherTable = refusal.tableName !== undefined && refusal.tableName !== table.path.at(-1);
  const isOtherColumn =
    (kind === 'null' || kind === 'value') && refusal.columnNames !== undefined && named.length === 0;
  if (userErrors.has(error as object) || refusal.isInTrigger || isOtherTable || isOtherColumn)
    return { kind, model, isElsewhere: true };
  if (kind === 'check') return { kind, model, properties: propertiesOf(write, checkedColumns(write, refusal)) };
  if (kind !== 'value') return { kind, model, properties: propertiesOf(write, named) };

  const sql = new Sql(driver.dialect);
  for (const goesByRefusal of [false, true]) {
    for (const values of rows) {
      const unfit = unfitColumns(sql, table, values, refusal, goesByRefusal).filter(
        (column) => named.length === 0 || named.includes(column),
      );
      if (unfit.length > 0) return { kind, model, properties: propertiesOf(write, unfit), values };
    }
  }
  const suspects = named.filter((column) => !rows.every((values) => surelyFits(table, column, values)));
  return { kind, model, properties: propertiesOf(write, suspects) };
}

/** An error with a `sqlState` is MySQL's own, and its dialect has the last word on it. */
function refusalOf(dialect: Dialect, cause: Row): Refusal | undefined {
  return dialect.refusalOf(cause) ?? (cause.sqlState === undefined ? STANDARD.refusalOf(cause) : undefined);
}

function columnsNamedBy(table: Table, { indexName, columnNames }: Refusal): readonly Column[] {
  const declared = indexName && indexNamed(table, indexName);
  if (declared && declared.length > 0) return declared;
  const names = columnNames ?? [indexName];
  return indexName === 'PRIMARY' ? table.primaryKey : table.columns.filter((column) => names.includes(column.name));
}

/**
 * The columns of a check, from its expression or from the name that a database gives the check of one column. None
 * unless the write gave all of them, since any other may have been computed from a submitted value.
 */
function checkedColumns({ table, rows }: FailedWrite, { check = '' }: Refusal): readonly Column[] {
  const tableName = table.path.at(-1)!;
  const expression =
    table.checks?.find(({ name }) => name === check)?.expression ?? (/[\s<>=(]/.test(check) ? check : '');
  const words: string[] = expression.toLowerCase().match(/[\p{L}\d$_]+/gu) ?? [];
  const columns = table.columns.filter(({ name }) =>
    expression
      ? words.includes(name.toLowerCase())
      : [`${tableName}_${name}_check`, `${tableName}.${name}`].includes(check),
  );
  const isGiven = ({ property }: Column): boolean =>
    property !== undefined && rows.some((values) => values[property] !== undefined);
  return columns.every(isGiven) ? columns : [];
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
function propertiesOf({ table, rows }: FailedWrite, columns: readonly Column[]): string[] | undefined {
  const isGiven = (property: string | undefined): boolean =>
    property !== undefined && rows.some((values) => Object.hasOwn(values, property));
  const propertyOf = (column: Column): string => {
    const relations = [...table.relations.values()].filter(
      (one) => isInOwnTable(one) && one.ownColumns.includes(column),
    );
    const names = relations.map(({ property }) => property);
    return [column.property, ...names].find(isGiven) ?? names.at(0) ?? column.property ?? column.name;
  };
  return columns.length > 0 ? [...new Set(columns.map(propertyOf))] : undefined;
}

import type { Column, SQL, Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import { getOrCreate, getOwn } from '../../core/support/objects';
import { DIALECTS, type DrizzleDialect } from './dialects';
import { isSql, kindOf } from './type-guards';
import { CORES, orm } from './packages';
import { checkVersion } from './version';

/** What a table declares, in the same form for each dialect and version. Columns go by their properties. */
export interface TableConfig {
  readonly dialect: DrizzleDialect;
  readonly path: string[];
  readonly columns: Record<string, Column>;
  readonly primaryKey: string[];
  readonly uniques: Unique[];
  readonly foreignKeys: ForeignKey[];
}

export interface Unique {
  readonly name?: string;
  readonly properties: string[];
  readonly where?: SQL;
  /** What it holds in place of the columns themselves. */
  readonly expression?: 'lower' | 'other';
}

export interface ForeignKey {
  readonly from: string[];
  readonly target: Table;
  readonly to: string[];
  readonly onDelete: string | undefined;
}

interface Named {
  name: string;
}

interface Declared {
  name: string;
  schema?: string;
  primaryKeys: { columns: Named[]; name?: string }[];
  uniqueConstraints: { columns: Named[]; name?: string }[];
  indexes: { config: { name?: string; unique?: boolean; columns: unknown[]; where?: SQL } }[];
  foreignKeys: { onDelete?: string; reference(): { columns: Named[]; foreignTable: Table; foreignColumns: Named[] } }[];
}

const configs = new WeakMap<Table, TableConfig>();

export function configOf(table: Table): TableConfig {
  return getOrCreate(configs, table, () => {
    const [dialect, declared] = declarationOf(table);
    const columns: Record<string, Column> = orm().getTableColumns(table);
    const having = (flag: 'primary' | 'isUnique'): string[] => Object.keys(columns).filter((key) => columns[key][flag]);
    const foreignKeys = declared.foreignKeys.map((key): ForeignKey => {
      const { columns: own, foreignTable: target, foreignColumns } = key.reference();
      return {
        from: propertiesOf(table, own),
        target,
        to: propertiesOf(target, foreignColumns),
        onDelete: key.onDelete,
      };
    });
    const uniques: Unique[] = [
      ...having('isUnique').map((property) => ({ name: columns[property].uniqueName, properties: [property] })),
      ...declared.uniqueConstraints.map((one) => ({ name: one.name, properties: propertiesOf(table, one.columns) })),
      ...declared.indexes.filter(({ config }) => config.unique).map(({ config }) => uniqueIndex(table, config)),
    ];
    const primaryKey = [
      ...having('primary'),
      ...declared.primaryKeys.flatMap((key) => propertiesOf(table, key.columns)),
    ];
    return {
      dialect,
      path: declared.schema ? [declared.schema, declared.name] : [declared.name],
      columns,
      primaryKey: primaryKey.length > 0 ? [...new Set(primaryKey)] : standInKey(columns, uniques, foreignKeys),
      uniques,
      foreignKeys: foreignKeys.filter((key) => !leadsToItself(table, key)),
    };
  });
}

function declarationOf(table: Table): [DrizzleDialect, Declared] {
  checkVersion();
  const dialect = getOwn(DIALECTS, kindOf(table) ?? '');
  if (dialect)
    return [dialect, (CORES[dialect.name]() as { getTableConfig(table: Table): Declared }).getTableConfig(table)];
  throw new DefinitionError(`${nameOfModel(table)} is no table of PostgreSQL, MySQL or SQLite. Write a Store for it.`);
}

/** By name, since a key or an index has copies of the columns. */
export function propertiesOf(table: Table, columns: readonly Named[]): string[] {
  const own = Object.entries<Column>(orm().getTableColumns(table));
  return columns.map(({ name }) => {
    const property = own.find(([, column]) => column.name === name)?.[0];
    if (property !== undefined) return property;
    throw new DefinitionError(
      `A key or a relation names "${name}" as a column of ${nameOfModel(table)}, which it is not.`,
    );
  });
}

/** Every row satisfies such a key by being there. */
export function leadsToItself(table: Table, { from, target, to }: Omit<ForeignKey, 'onDelete'>): boolean {
  return target === table && from.every((property, index) => property === to[index]);
}

export function isWhole({ where, expression }: Unique): boolean {
  return !where && !expression;
}

/** What tells rows apart where no primary key is declared: a unique key, a counter, or the two sides of a junction. */
function standInKey(columns: Record<string, Column>, uniques: Unique[], foreignKeys: ForeignKey[]): string[] {
  const all = Object.keys(columns);
  const unique = uniques.find((one) => isWhole(one) && one.properties.every((property) => columns[property].notNull));
  const counter = all.find((property) => isCounter(columns[property]));
  const isJunction = foreignKeys.length > 1 && all.every((key) => foreignKeys.some(({ from }) => from.includes(key)));
  return counter ? [counter] : (unique?.properties ?? (isJunction ? all : []));
}

export function isCounter(column: Column): boolean {
  return (
    column.generatedIdentity !== undefined ||
    column.columnType.includes('Serial') ||
    (column as { autoIncrement?: boolean }).autoIncrement === true
  );
}

function uniqueIndex(table: Table, { name, columns, where }: Declared['indexes'][number]['config']): Unique {
  const own = Object.entries<Column>(orm().getTableColumns(table));
  // Raw text has the database's spelling, which may be in another casing.
  const plain = (word: string): string => word.replaceAll('_', '').toLowerCase();
  const parts = columns.map((part) => {
    if (!isSql(part)) return { properties: propertiesOf(table, [part as Named]), rest: '' };
    const words = textOf(part).match(/[\p{L}\d_$]+|[^\s"`().]/gu) ?? [];
    const named = words.map((word) => own.find(([, column]) => plain(column.name) === plain(word))?.[0]);
    const rest = words.filter((word, index) => !named[index] && !/^(?:asc|desc)$/i.test(word));
    const properties = named.filter((property) => property !== undefined);
    return { properties, rest: properties.length === 1 ? rest.join(' ').toLowerCase() : 'other' };
  });
  const isText = (property: string): boolean => /char|text/.test(orm().getTableColumns(table)[property].getSQLType());
  // A rule ignores the case of all its texts, or of none.
  const isLower = parts.every(({ properties, rest }) => (rest === '' ? !properties.some(isText) : rest === 'lower'));
  return {
    name,
    where,
    properties: [...new Set(parts.flatMap(({ properties }) => properties))],
    expression: parts.every(({ rest }) => rest === '') ? undefined : isLower ? 'lower' : 'other',
  };
}

export function textOf(chunk: unknown): string {
  if (isSql(chunk)) return chunk.queryChunks.map(textOf).join('');
  const { is, Column, StringChunk } = orm();
  if (is(chunk, StringChunk)) return [chunk.value].flat().join('');
  return is(chunk, Column) ? ` ${chunk.name} ` : '?';
}

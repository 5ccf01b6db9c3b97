import type { ColumnInfo, ModelInfo, Model, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { suggest } from '../../core/support/names';
import { isDate, isRecord } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { ColumnDescription, ModelDescription, RelationDescription } from '../../data/model/description';
import type { Sql } from './statement';

/** A model's description with its names resolved to columns and tables, as SQL needs it. A driver makes each once. */
export interface Table
  extends Pick<ModelDescription, 'model' | 'name'>, Readonly<Pick<ModelInfo, 'insertRefusal' | 'writeRefusals'>> {
  /** The schema, if any, and the table's name. */
  readonly path: readonly string[];
  readonly columns: readonly Column[];
  readonly virtualColumns?: readonly VirtualColumn[];
  readonly primaryKey: readonly Column[];
  readonly generatesKey: boolean;
  readonly uniqueIndexes: readonly {
    name: string | undefined;
    columns: readonly Column[];
    where?: string;
    isPartial?: boolean;
  }[];
  readonly checks?: readonly { name: string | undefined; expression: string }[];
  readonly relations: ReadonlyMap<string, Relation>;
  readonly dependents: ModelInfo['dependents'];
  readonly subtypes?: ModelInfo['subtypes'];
  /** Set where deleting a row only fills this column. */
  readonly deletedAt?: Column;
  /** Where several models share the table: the column that tells them apart, and the values of this one. */
  readonly discriminator?: { column: Column; values: readonly unknown[] };
}

export interface Column extends ColumnInfo, Pick<ColumnDescription, 'isHidden' | 'isVersion'> {
  /** Missing for a foreign key that only its relation stands for. */
  readonly property: string | undefined;
  /** By its type or collation, outside MySQL, which is asked. */
  readonly ignoresCase?: boolean;
  /** Selected as text, since the driver would round its values or move them to another time zone. */
  readonly isReadAsText?: boolean;
  /** Whether writing `value` would only lose what a row shows of the `stored` one. By default, whether both bind alike. */
  isUnchanged?(stored: unknown, value: unknown): boolean;
  /** What a row has in this column. */
  read(row: object): unknown;
  write(row: object, value: unknown): void;
  /** A row's value as it is bound. */
  toDatabase(value: unknown): unknown;
  /** What a raw query gave, as a row would have it. */
  fromDatabase(raw: unknown): unknown;
}

/** An attribute that a subquery computes whenever a row is selected. */
export interface VirtualColumn extends Column {
  /** The subquery, for the row under a quoted alias. */
  query(alias: string): string;
}

/** Rows are related where `ownColumns` equal `targetColumns`, directly or through the junction table. */
export interface Relation extends Pick<RelationDescription, 'property' | 'kind'> {
  readonly target: Table;
  /** The target's relation that holds the foreign key, where it is on that side. */
  readonly heldBy?: string;
  /** It stands for a foreign key that the model declares no relation for, so rows have no such property. */
  readonly isImplied?: boolean;
  readonly ownColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  /** Where it is a model, links are added through the ORM, which may fill in further columns. */
  readonly junction?: Pick<Table, 'path'> & Pick<Relation, 'ownColumns' | 'targetColumns'> & { model?: Model };
}

export function isInOwnTable({ heldBy, kind }: Relation): boolean {
  return !heldBy && kind !== 'many-to-many';
}

export function propertiesIn(columns: readonly Column[]): string[] {
  return columns.flatMap(({ property }) => property ?? []);
}

export function columnsNamed(table: Table, property: string): readonly Column[] | undefined {
  const relation = table.relations.get(property);
  if (relation && isInOwnTable(relation)) return relation.ownColumns;
  const column = table.columns.find((candidate) => candidate.property === property);
  return column && [column];
}

/** The columns that hold a property: its own, or the foreign key of a relation. */
export function columnsOf(table: Table, property: string): readonly Column[] {
  const columns = columnsNamed(table, property);
  if (columns) return columns;
  const own = [...table.relations.values()].filter(isInOwnTable).map((relation) => relation.property);
  const advice = suggest(property, [...propertiesIn(table.columns), ...own]);
  throw new DefinitionError(`${table.name} has no column "${property}". ${advice}`);
}

export function relationNamed({ relations, name }: Table, property: string): Relation {
  const relation = relations.get(property);
  if (relation) return relation;
  throw new DefinitionError(`${name} has no relation "${property}". ${suggest(property, [...relations.keys()])}`);
}

/** The values by column. A related object gives way to its key. */
export function byColumn(table: Table, values: Values): Map<Column, unknown> {
  const result = new Map<Column, unknown>();
  for (const property of Object.keys(values)) {
    const value = values[property];
    const relation = table.relations.get(property);
    const columns = columnsOf(table, property);
    if (columns.length > 1 && value !== null && value !== undefined && !isKeyed(value))
      throw new DefinitionError(
        `${table.name}.${property} has a key of several parts. Give an object with each of them.`,
      );
    columns.forEach((column, position) => {
      const own = relation ? keyPart(relation.targetColumns[position], value) : value;
      // An ORM would drop the condition, or the assignment, without a word.
      if (own === undefined)
        throw new DefinitionError(`${table.name}.${property} is undefined, or is an object without its key.`);
      result.set(column, own);
    });
  }
  return result;
}

/**
 * The values by column, as they are written. `null` for a relation of several columns clears only as many as unlink it,
 * since the others, such as a tenant's key, have further uses.
 */
export function writtenByColumn(table: Table, values: Values): Map<Column, unknown> {
  const isUnlinked = (property: string): boolean =>
    values[property] === null && (table.relations.get(property)?.ownColumns.length ?? 0) > 1;
  const unlinked = Object.keys(values).filter(isUnlinked);
  if (unlinked.length === 0) return byColumn(table, values);

  const written = byColumn(table, Object.fromEntries(Object.entries(values).filter(([name]) => !isUnlinked(name))));
  const kept = [...table.relations.values()].filter((one) => isInOwnTable(one) && values[one.property] !== null);
  for (const property of unlinked) {
    const all = columnsOf(table, property);
    const nullable = all.filter((column) => column.isNullable && !table.primaryKey.includes(column));
    const free = nullable.filter((column) => (written.get(column) ?? null) === null);
    const unshared = free.filter((column) => !kept.some(({ ownColumns }) => ownColumns.includes(column)));
    for (const column of [unshared, free, nullable, all].find((columns) => columns.length > 0)!)
      written.set(column, null);
  }
  return written;
}

/** What a related object has in the column that a foreign key refers to. A bare key is that already. */
export function keyPart(referenced: Column, related: unknown): unknown {
  return isKeyed(related) ? referenced.read(related) : related;
}

/** Whether it is a related object, and no bare key. Prisma's decimals are objects too. */
export function isKeyed(value: unknown): value is object {
  return (
    isRecord(value) &&
    !isDate(value) &&
    !ArrayBuffer.isView(value) &&
    Reflect.get(value, Symbol.toStringTag) !== 'Decimal'
  );
}

export function primaryValues({ primaryKey, name }: Table, row: object): unknown[] {
  const values = primaryKey.map((column) => column.read(row));
  if (values.length > 0 && values.every((value) => value !== undefined && value !== null)) return values;
  throw new DefinitionError(
    values.length === 0
      ? `${name} has no primary key, so its rows cannot be told apart. Give it one.`
      : `The stored ${name} lacks its primary key. Pass an instance that was fetched with it.`,
  );
}

/** Text that is the same for the objects of one row. */
export function keyIdentity(table: Table, row: object): string {
  return identityOf(primaryValues(table, row));
}

/** What the rows of a model have, beyond being in its table. */
export function membership(sql: Sql, { deletedAt, discriminator }: Table, alias: string): string[] {
  const kinds = discriminator?.values.map((value) => sql.bind(value));
  return [
    ...(deletedAt && !sql.view.withDeleted ? [`${sql.column(deletedAt, alias)} IS NULL`] : []),
    ...(kinds ? [`${sql.column(discriminator!.column, alias)} IN (${kinds.join(', ')})`] : []),
  ];
}

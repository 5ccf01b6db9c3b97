import type { Column, Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
import { getOrCreate, isPlainObject, isRecord, type Row } from '../../core/support/objects';
import { isTable, kindOf } from './type-guards';
import { configOf, propertiesOf } from './table-config';

/** The tables of a schema, each with its relations. */
export type Schema = ReadonlyMap<Table, readonly DeclaredRelation[]>;

/** A relation as `relations()` or `defineRelations()` gives it. */
export interface DeclaredRelation {
  readonly property: string;
  readonly isMany: boolean;
  readonly target: Table;
  /** Pairs it with its reverse. */
  readonly alias?: string;
  /** Missing where the reverse relation gives them. */
  readonly columns?: { from: string[]; to: string[] };
  readonly through?: { table: Table; from: string[]; to: string[] };
  /** Why it cannot be used. */
  readonly refusal?: string;
}

interface RelationsOfTable {
  table: Table;
  config(helpers: Row): Record<string, Omit<DeclaredRelation, 'property'>>;
}

type Columns = { _: { column: Column } }[];

interface DefinedRelation {
  relationType: 'one' | 'many';
  targetTable: Table;
  sourceColumns: Columns;
  targetColumns: Columns;
  throughTable?: Table;
  through?: { source: Columns; target: Columns };
  where?: unknown;
}

/** By each source in turn, since a store may be made for every transaction. */
interface Known {
  schema?: Schema;
  further?: WeakMap<object, Known>;
}

const known: Known = {};

/** Reads the exports of a schema's module, or what `defineRelations()` gave. Tables that these refer to belong to it. */
export function readSchema(...given: unknown[]): Schema {
  const sources = given.filter(isRecord).filter((source) => Object.keys(source).length > 0);
  const entry = sources.reduce<Known>(
    (last, source) => getOrCreate((last.further ??= new WeakMap()), source, () => ({})),
    known,
  );
  return (entry.schema ??= tablesIn(sources));
}

function tablesIn(sources: object[]): Schema {
  const tables = new Map<Table, DeclaredRelation[]>();
  const add = (table: Table, relations: DeclaredRelation[] = []): void => {
    const others = tables.get(table)?.filter((old) => !relations.some((one) => one.property === old.property));
    tables.set(table, [...(others ?? []), ...relations]);
  };
  const visit = (value: unknown, depth: number): void => {
    if (isTable(value)) return add(value);
    if (!isRecord(value)) return;
    if (kindOf(value) === 'Relations') add(value.table as Table, fromRelations(value as unknown as RelationsOfTable));
    else if (isTable(value.table) && isRecord(value.relations))
      add(value.table, fromDefined(value.table, value.relations));
    else if (depth === 0 || (depth < 3 && isPlainObject(value)))
      for (const inner of Object.values(value)) visit(inner, depth + 1);
  };
  for (const source of sources) visit(source, 0);
  // A map's iterator also visits what is added on the way.
  for (const [table, relations] of tables) {
    for (const { target } of configOf(table).foreignKeys) add(target);
    for (const { target, through } of relations.filter(({ refusal }) => !refusal)) {
      add(target);
      if (through) add(through.table);
    }
  }
  return tables;
}

/** With helpers of our own, since Drizzle 1 keeps its own in a module that 0.45 does not have. */
function fromRelations(relations: RelationsOfTable): DeclaredRelation[] {
  const helper =
    (isMany: boolean) =>
    (target: Table, config: { relationName?: string; fields?: Column[]; references?: Column[] } = {}): object => {
      const { relationName: alias, fields, references } = config;
      const columns = fields && { from: propertiesOf(relations.table, fields), to: propertiesOf(target, references!) };
      return { withFieldName: () => ({ isMany, target, alias, columns }) };
    };
  const declared = relations.config({ one: helper(false), many: helper(true) });
  return Object.entries(declared).map(([property, relation]) => ({ property, ...relation }));
}

function fromDefined(table: Table, relations: Row): DeclaredRelation[] {
  const named = (holder: Table, columns: Columns): string[] =>
    propertiesOf(
      holder,
      columns.map(({ _ }) => _.column),
    );
  return Object.entries(relations as Record<string, DefinedRelation>).map(([property, relation]) => {
    const { targetTable: target, throughTable, through, where } = relation;
    const isMany = relation.relationType === 'many';
    const refusal =
      (isRecord(where) && 'has a where. Declare one without it, and give its field a scope.') ||
      (![target, throughTable ?? target].every(isTable) && 'leads to a view. Use a relation between tables.') ||
      (throughTable && !isMany && 'leads through a junction table to one row. Declare it with many.');
    if (refusal) return { property, isMany, target, refusal };
    return {
      property,
      isMany,
      target,
      columns: { from: named(table, relation.sourceColumns), to: named(target, relation.targetColumns) },
      through: throughTable && {
        table: throughTable,
        from: named(throughTable, through!.source),
        to: named(throughTable, through!.target),
      },
    };
  });
}

const noted = new WeakMap<Table, Schema>();

/** A table does not know its relations, so a store leaves them here for `ModelSerializer`. */
export function noteSchema(schema: Schema): void {
  for (const [table, relations] of schema)
    if (relations.length >= (noted.get(table)?.get(table)!.length ?? 0)) noted.set(table, schema);
}

export function notedSchemaOf(table: Table): Schema | undefined {
  return noted.get(table);
}

export function checkListed(schema: Schema, model: unknown): asserts model is Table {
  if (schema.has(model as Table)) return;
  const name = isTable(model) ? `The table ${nameOfModel(model)}` : 'The model';
  throw new DefinitionError(`${name} is not in the Drizzle schema that was given. Use one of its tables, or add it.`);
}

// Only shapes, and none of Drizzle's own types, so that one declaration serves 0.45 and 1.0. The compiler builds each
// index below once for a schema. A search of the schema for every table would make its work grow with the square.

/** A table of any dialect, as `pgTable`, `mysqlTable` or `sqliteTable` gives it. */
export interface DrizzleTable {
  /** Drizzle's own record of the table, which has its name in the database. */
  readonly _: { readonly brand: 'Table'; readonly name: string };
  /** The type of a row that `db.select()` gives. */
  readonly $inferSelect: object;
}

/**
 * A row of a table, with the relations that `Schema` declares for it. Without `Schema` it has only its columns.
 *
 * @example
 * ```ts
 * import { pgTable, serial } from 'drizzle-orm/pg-core';
 * import type { RowOf } from 'fieldwise/drizzle';
 *
 * const albums = pgTable('albums', { id: serial().primaryKey() });
 * const album: RowOf<typeof albums> = { id: 1 };
 * ```
 */
export type RowOf<Table extends DrizzleTable, Schema = unknown> = Table['$inferSelect'] &
  RelatedRows<RelationsOf<Table, Schema>, Schema>;

/** What a row holds under each of these relations. */
export type RelatedRows<Relations, Schema> = { [Name in keyof Relations]: Related<Relations[Name], Schema> };

/** The names of a table's columns, and of the relations that `Schema` declares for it. */
export type FieldName<Table extends DrizzleTable, Schema> = (
  keyof Table['$inferSelect'] | keyof RelationsOf<Table, Schema>
) &
  string;

/** The values of a schema, and those of a `defineRelations()` that it exports. */
export type SchemaEntry<Schema> = Schema extends object ? WithInnerEntries<Schema[keyof Schema]> : never;

/** A value of a schema, or the entries of one that `defineRelations()` gave. */
export type WithInnerEntries<Value> = Value extends { _: unknown } | { table: { _: unknown } }
  ? Value
  : Value extends Record<string, { relations: object }>
    ? Value[keyof Value]
    : never;

/** The entries of a schema that declare relations, by the name of their table in the database. */
export type RelationIndex<Schema> = {
  [
    Entry in SchemaEntry<Schema> as Entry extends { table: { _: { name: infer Name extends string } } } ? Name : never
  ]: Entry;
};

/** The tables of a schema, by the name that `relations()` knows them by. */
export type TableIndex<Schema> = {
  [
    Entry in SchemaEntry<Schema> as Entry extends { _: { brand: 'Table'; name: infer Name extends string } }
      ? Name
      : never
  ]: Entry;
};

/** The tables of a schema, by the name that `defineRelations()` knows them by. */
export type DefinedTableIndex<Schema> = {
  [
    Entry in SchemaEntry<Schema> as Entry extends { name: infer Name extends string; relations: unknown } ? Name : never
  ]: Entry['table' & keyof Entry];
};

/** What an index has under a name. `keyof` would make the compiler go through the whole schema again. */
export type Indexed<Index, Name> = Index extends Record<Name & string, infer Entry> ? Entry : never;

/** A table's relations by name, as Drizzle declares them. */
export type RelationsOf<Table extends DrizzleTable, Schema> = unknown extends Schema
  ? unknown
  : AllRelations<Indexed<RelationIndex<Schema>, Table['_']['name']>>;

/** The relations that one or more entries of a schema declare, merged. */
export type AllRelations<Entry> = (
  Entry extends { relations: unknown }
    ? (relations: Entry['relations']) => void
    : Entry extends { config: (helpers: never) => infer Relations }
      ? (relations: Relations) => void
      : never
) extends (relations: infer All) => void
  ? All
  : unknown;

/** What a row holds under a relation: a row, which may be `null`, or a list of rows. */
export type Related<Relation, Schema> = Relation extends { isNullable: infer IsSet }
  ? TargetOf<Relation, Schema> | (IsSet extends true ? never : null)
  : Relation extends { optional: infer IsOptional }
    ? TargetOf<Relation, Schema> | (IsOptional extends false ? never : null)
    : TargetOf<Relation, Schema>[];

/** A row of the table that a relation leads to. */
export type TargetOf<Relation, Schema> = Relation extends { targetTableName: infer Name }
  ? SelectedRow<Indexed<DefinedTableIndex<Schema>, Name>>
  : Relation extends { referencedTableName: infer Name }
    ? SelectedRow<Indexed<TableIndex<Schema>, Name>>
    : never;

/** The row that `db.select()` gives of a table. */
export type SelectedRow<Table> = Table['$inferSelect' & keyof Table];

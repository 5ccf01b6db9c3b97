// Only shapes, and none of Drizzle's own types, so that one declaration serves 0.45 and 1.0.

/** A table of any dialect. */
export interface DrizzleTable {
  readonly _: { readonly brand: 'Table'; readonly name: string };
  readonly $inferSelect: object;
}

/** A row of a table, with the relations that `Schema` declares for it. */
export type RowOf<Table extends DrizzleTable, Schema = unknown> = Table['$inferSelect'] & {
  [Name in keyof RelationsOf<Table, Schema>]: Related<RelationsOf<Table, Schema>[Name], Schema>;
};

/** The values of a schema, and those of a `defineRelations()` that it exports. */
export type SchemaEntry<Schema> = Schema extends object
  ? | Schema[keyof Schema]
    | {
        [Key in keyof Schema]: Schema[Key] extends Record<string, { relations: object }>
          ? Schema[Key][keyof Schema[Key]]
          : never;
      }[keyof Schema]
  : never;

/** A table's relations by name, as Drizzle declares them. */
export type RelationsOf<Table extends DrizzleTable, Schema> = (
  SchemaEntry<Schema> extends infer Entry
    ? Entry extends { table: { _: { name: Table['_']['name'] } } } & (
        { config: (helpers: never) => infer Relations } | { relations: infer Relations }
      )
      ? (relations: Relations) => void
      : never
    : never
) extends (relations: infer All) => void
  ? All
  : unknown;

/** What a row holds under a relation. */
export type Related<Relation, Schema> = Relation extends { isNullable: infer IsSet }
  ? TargetOf<Relation, Schema> | (IsSet extends true ? never : null)
  : Relation extends { optional: infer IsOptional }
    ? TargetOf<Relation, Schema> | (IsOptional extends false ? never : null)
    : TargetOf<Relation, Schema>[];

/** A row of the table that a relation leads to. */
export type TargetOf<Relation, Schema> = (Relation extends { targetTableName: infer Name }
  ? Extract<SchemaEntry<Schema>, { name: Name; table: DrizzleTable }>['table']
  : Relation extends { referencedTableName: infer Name }
    ? Extract<SchemaEntry<Schema>, DrizzleTable & { _: { name: Name } }>
    : never)['$inferSelect'];

import type { Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import { columnNamed, type ModelDescription } from '../../data/model/description';
import { nameOfModel } from '../../core/support/model-names';
import {
  modelSerializer,
  type AllFields,
  type FieldOverride,
  type ListedFields,
  type ModelClass,
  type ModelOptions,
  type UntypedOptions,
} from '../../data/model-serializer/model-serializer';
import type { Class } from '../../core/support/objects';
import { Catalog } from './description';
import { isTable } from './type-guards';
import type { DrizzleTable, FieldName, RowOf } from './row-types';
import { checkListed, notedSchemaOf, readSchema } from './schema';

/** The options of `ModelSerializer`, beside those that choose its fields. */
export type TableOptions<Table extends DrizzleTable, Schema> = Omit<
  ModelOptions<unknown>,
  'readOnlyFields' | 'overrides'
> & {
  /** Fields that are written out and never taken from input. By default only the generated columns are. */
  readOnlyFields?: NoInfer<readonly FieldName<Table, Schema>[]>;
  /** Options to lay over those of a generated field, by its name. None by default. */
  overrides?: NoInfer<{
    [Name in FieldName<Table, Schema> | 'url']?: FieldOverride<RowOf<Table, Schema>[Name & keyof RowOf<Table, Schema>]>;
  }>;
  /**
   * What `drizzleStore` is given. It tells the compiler of the table's relations, so that `fields` can name them. By
   * default `fields` takes only columns.
   *
   * @example
   * ```ts
   * import { relations } from 'drizzle-orm';
   * import { integer, pgTable, serial } from 'drizzle-orm/pg-core';
   * import { ModelSerializer } from 'fieldwise/drizzle';
   *
   * const albums = pgTable('albums', { id: serial().primaryKey() });
   * const tracks = pgTable('tracks', { id: serial().primaryKey(), albumId: integer().notNull() });
   * const ofTracks = relations(tracks, ({ one }) => ({
   *   album: one(albums, { fields: [tracks.albumId], references: [albums.id] }),
   * }));
   * const schema = { albums, tracks, ofTracks };
   *
   * class TrackDto extends ModelSerializer(tracks, { schema, fields: ['id', 'album'], depth: 1 }) {}
   * ```
   */
  schema?: Schema;
};

/**
 * A base class with a field for each listed column or relation of a table, and the table's uniqueness rules. Types,
 * lengths, nulls, defaults and foreign keys come from the table.
 *
 * @example
 * ```ts
 * import { pgTable, serial, varchar } from 'drizzle-orm/pg-core';
 * import { ModelSerializer } from 'fieldwise/drizzle';
 *
 * const users = pgTable('users', { id: serial().primaryKey(), name: varchar({ length: 30 }).notNull().unique() });
 *
 * class UserDto extends ModelSerializer(users, { fields: ['id', 'name'], overrides: { name: { minLength: 2 } } }) {}
 * ```
 */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends FieldName<Table, Schema>,
  Schema = unknown,
>(
  table: Table,
  options: TableOptions<Table, Schema> & ListedFields<Key>,
): ModelClass<RowOf<Table, Schema>, Key & keyof RowOf<Table, Schema>>;
/**
 * A base class that shows rows and their relations as links. `fields` may also name `url`, the row's own link.
 *
 * @example
 * ```ts
 * import { pgTable, serial, text } from 'drizzle-orm/pg-core';
 * import { ModelSerializer } from 'fieldwise/drizzle';
 *
 * const albums = pgTable('albums', { id: serial().primaryKey(), title: text().notNull() });
 *
 * class AlbumDto extends ModelSerializer(albums, { fields: ['url', 'title'], hyperlinked: true }) {}
 * ```
 */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends FieldName<Table, Schema> | 'url',
  Schema = unknown,
>(
  table: Table,
  options: TableOptions<Table, Schema> & ListedFields<Key> & { hyperlinked: true },
): ModelClass<RowOf<Table, Schema>, Key & keyof RowOf<Table, Schema>>;
/**
 * A base class for all columns of a table, with `fields: '__all__'`, or for all but those in `exclude`.
 *
 * @example
 * ```ts
 * import { pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
 * import { ModelSerializer } from 'fieldwise/drizzle';
 *
 * const users = pgTable('users', { id: serial().primaryKey(), hash: text(), joinedAt: timestamp().defaultNow() });
 *
 * class UserDto extends ModelSerializer(users, { exclude: ['hash'], readOnlyFields: ['joinedAt'] }) {}
 * ```
 */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends FieldName<Table, Schema> = never,
  Schema = unknown,
>(
  table: Table,
  options: TableOptions<Table, Schema> & AllFields<Key>,
): ModelClass<Table['$inferSelect'], Exclude<keyof Table['$inferSelect'], Key>>;
export function ModelSerializer(
  table: unknown,
  { schema, ...options }: UntypedOptions & { schema?: unknown } = {},
): Class {
  if (!isTable(table))
    throw new DefinitionError('ModelSerializer needs a Drizzle table. If it got one, check for a circular import.');
  return modelSerializer(nameOfModel(table), () => describe(table, schema, options), options);
}

function describe(table: Table, given: unknown, { fields, depth, hyperlinked }: UntypedOptions): ModelDescription {
  const known = given === undefined ? notedSchemaOf(table) : readSchema(given);
  const wantsRelations = Boolean(depth || hyperlinked);
  if (!known && depth) {
    throw new DefinitionError(
      `ModelSerializer(${nameOfModel(table)}): depth needs the table's relations. Add the option schema.`,
    );
  }
  const schema = known ?? readSchema({ table });
  checkListed(schema, table);
  const model = Catalog.of(schema).describe(table);
  // A relation with the name of its column gives way to the column, whose type the class then has.
  const isAskedFor = (property: string): boolean =>
    wantsRelations || (given !== undefined && Array.isArray(fields) && fields.includes(property));
  // A table's type has only its columns, so that is what `'__all__'` gives unless more is asked for.
  const relations = model.relations
    .filter(({ isImplied, property }) => !isImplied && (!columnNamed(model, property) || isAskedFor(property)))
    .map((relation) => ({ ...relation, isOwner: relation.isOwner && wantsRelations }));
  return { ...model, relations };
}

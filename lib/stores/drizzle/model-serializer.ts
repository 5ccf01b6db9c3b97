import type { Table } from 'drizzle-orm';
import { DefinitionError } from '../../core/errors/definition-error';
import type { ModelDescription } from '../../data/model/description';
import { nameOfModel } from '../../data/model/model-info';
import {
  modelSerializer,
  type AllFields,
  type Attribute,
  type ListedFields,
  type ModelClass,
  type ModelOptions,
  type UntypedOptions,
} from '../../data/model-serializer/model-serializer';
import type { Class } from '../../core/support/objects';
import { Catalog } from './description';
import { isTable } from './type-guards';
import type { DrizzleTable, RowOf } from './row-types';
import { checkListed, notedSchemaOf, readSchema } from './schema';

/** The options of `ModelSerializer`, beside those that choose its fields. */
export type TableOptions<Table extends DrizzleTable, Schema> = NoInfer<ModelOptions<RowOf<Table, Schema>>> & {
  /** What `drizzleStore` is given. It tells the compiler of the table's relations, so that `fields` can name them. */
  schema?: Schema;
};

/** A base class with fields and uniqueness rules for these columns and relations of a table. */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends Attribute<RowOf<Table, Schema>>,
  Schema = unknown,
>(
  table: Table,
  options: TableOptions<Table, Schema> & ListedFields<Key>,
): ModelClass<RowOf<Table, Schema>, Key & keyof RowOf<Table, Schema>>;
/** The same with links, where `fields` may also name `url`. */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends Attribute<RowOf<Table, Schema>> | 'url',
  Schema = unknown,
>(
  table: Table,
  options: TableOptions<Table, Schema> & ListedFields<Key> & { hyperlinked: true },
): ModelClass<RowOf<Table, Schema>, Key & keyof RowOf<Table, Schema>>;
/** A base class for all columns of a table but those in `exclude`. */
export function ModelSerializer<
  Table extends DrizzleTable,
  const Key extends Attribute<RowOf<Table, Schema>> = never,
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

function describe(table: Table, given: unknown, { depth, hyperlinked }: UntypedOptions): ModelDescription {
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
  // A table's type has only its columns, so that is what `'__all__'` gives unless more is asked for.
  const relations = model.relations
    .filter(({ isImplied }) => !isImplied)
    .map((relation) => ({ ...relation, isOwner: relation.isOwner && wantsRelations }));
  return { ...model, relations };
}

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
import { catalogWithoutClient } from './client';
import { schemaOf, type PrismaModel } from './schema';

/**
 * A base class for a DTO, with a field for each listed field of a Prisma model. Types, lengths, defaults, relations and
 * uniqueness come from the schema. The class may declare further fields, or replace generated ones.
 *
 * @example
 * ```ts
 * declare const models: { Album: PrismaModel<{ id: number; title: string }> }; // from './generated/fieldwise'
 *
 * class AlbumDto extends ModelSerializer(models.Album, { fields: ['id', 'title'] }) {}
 * ```
 *
 * @example
 * `overrides` changes a generated field, and keeps the rest of it.
 * ```ts
 * declare const models: { User: PrismaModel<{ email: string; password: string }> };
 *
 * class SignUp extends ModelSerializer(models.User, {
 *   fields: ['email', 'password'],
 *   overrides: { password: { minLength: 12, writeOnly: true } },
 * }) {}
 * ```
 */
export function ModelSerializer<Data extends object, const Key extends Attribute<Data>, Stored = Data>(
  model: PrismaModel<Data, string, Stored>,
  options: ModelOptions<Data> & ListedFields<Key>,
): ModelClass<Data, Key, Stored>;
/**
 * A base class for a DTO that takes and writes links for its relations. `fields` may also name `url`, the row's own link.
 *
 * @example
 * ```ts
 * declare const models: { Track: PrismaModel<{ name: string; album: { id: number } }> };
 *
 * class TrackDto extends ModelSerializer(models.Track, { fields: ['url', 'name', 'album'], hyperlinked: true }) {}
 * ```
 */
export function ModelSerializer<Data extends object, const Key extends Attribute<Data> | 'url', Stored = Data>(
  model: PrismaModel<Data, string, Stored>,
  options: ModelOptions<Data> & ListedFields<Key> & { hyperlinked: true },
): ModelClass<Data, Key & keyof Data, Stored>;
/**
 * A base class for a DTO with all columns of a Prisma model and the relations whose foreign key it has, except those in
 * `exclude`. A column with `@default(now())` stays writable unless it is in `readOnlyFields`.
 *
 * @example
 * ```ts
 * declare const models: { User: PrismaModel<{ email: string; passwordHash: string; createdAt: Date }, never> };
 *
 * class UserDto extends ModelSerializer(models.User, { exclude: ['passwordHash'], readOnlyFields: ['createdAt'] }) {}
 * ```
 */
export function ModelSerializer<
  Data extends object,
  Unowned extends string,
  const Key extends Attribute<Data> = never,
  Stored = Data,
>(
  model: PrismaModel<Data, Unowned, Stored>,
  options: ModelOptions<Data> & AllFields<Key>,
): ModelClass<Data, Exclude<Attribute<Data>, Key | Unowned>, Stored>;
export function ModelSerializer(model: PrismaModel, options?: UntypedOptions): Class {
  const schema = schemaOf(model, 'ModelSerializer needs a generated model, such as models.Album.');
  return modelSerializer(model.name, () => catalogWithoutClient(schema).model(model.name), options);
}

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

/** A base class with fields and uniqueness rules for these fields of a model. */
export function ModelSerializer<Data extends object, const Key extends Attribute<Data>>(
  model: PrismaModel<Data>,
  options: ModelOptions<Data> & ListedFields<Key>,
): ModelClass<Data, Key>;
/** The same with links, where `fields` may also name `url`. */
export function ModelSerializer<Data extends object, const Key extends Attribute<Data> | 'url'>(
  model: PrismaModel<Data>,
  options: ModelOptions<Data> & ListedFields<Key> & { hyperlinked: true },
): ModelClass<Data, Key & keyof Data>;
/** A base class for all columns of a model, and the relations whose foreign key it has, but those in `exclude`. */
export function ModelSerializer<Data extends object, Unowned extends string, const Key extends Attribute<Data> = never>(
  model: PrismaModel<Data, Unowned>,
  options: ModelOptions<Data> & AllFields<Key>,
): ModelClass<Data, Exclude<Attribute<Data>, Key | Unowned>>;
export function ModelSerializer(model: PrismaModel, options?: UntypedOptions): Class {
  const schema = schemaOf(model, 'ModelSerializer needs a generated model, such as models.Album.');
  return modelSerializer(model.name, () => catalogWithoutClient(schema).model(model.name), options);
}

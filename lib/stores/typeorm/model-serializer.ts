import type { EntitySchema } from 'typeorm';
import { DefinitionError } from '../../core/errors/definition-error';
import { nameOfModel } from '../../core/support/model-names';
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
import { declaredEntity, isSchema, noteSchemas } from './declared-entity';
import { describeEntity } from './description';

/** A base class with fields and uniqueness rules for these properties of an entity. */
export function ModelSerializer<Entity extends object, const Key extends Attribute<Entity>>(
  entity: Class<Entity> | EntitySchema<Entity>,
  options: ModelOptions<Entity> & ListedFields<Key>,
): ModelClass<Entity, Key>;
/** The same with links, where `fields` may also name `url`. */
export function ModelSerializer<Entity extends object, const Key extends Attribute<Entity> | 'url'>(
  entity: Class<Entity> | EntitySchema<Entity>,
  options: ModelOptions<Entity> & ListedFields<Key> & { hyperlinked: true },
): ModelClass<Entity, Key & keyof Entity>;
/** A base class for all columns of an entity, and the relations that it owns, but those in `exclude`. */
export function ModelSerializer<Entity extends object, const Key extends Attribute<Entity> = never>(
  entity: Class<Entity> | EntitySchema<Entity>,
  options: ModelOptions<Entity> & AllFields<Key>,
): ModelClass<Entity, Exclude<Attribute<Entity>, Key>>;
export function ModelSerializer(entity: Class | EntitySchema, options?: UntypedOptions): Class {
  if (typeof entity !== 'function' && !isSchema(entity)) {
    throw new DefinitionError(
      "ModelSerializer needs a class with TypeORM's decorators, or an EntitySchema. If it got one, check for a circular import.",
    );
  }
  noteSchemas([entity]);
  return modelSerializer(nameOfModel(entity), () => describeEntity(declaredEntity(entity)), options);
}

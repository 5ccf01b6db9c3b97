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

/**
 * A base class with a field for each listed property of an entity, and a uniqueness rule for each of its unique indexes.
 * A field that the subclass declares takes the place of the generated one.
 *
 * @example
 * ```ts
 * import { ModelSerializer } from 'fieldwise/typeorm';
 *
 * @Entity()
 * class Book {
 *   @PrimaryGeneratedColumn() id!: number;
 *   @Column({ length: 80, unique: true }) title!: string;
 * }
 *
 * class BookDto extends ModelSerializer(Book, { fields: ['id', 'title'] }) {}
 * ```
 */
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

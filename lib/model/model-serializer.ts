import type { UniqueOptions } from '../contracts/declarations';
import { DefinitionError } from '../errors/definition-error';
import type { SizeOptions } from '../fields/bounds';
import type { DateTimeOptions } from '../fields/dates';
import type { DecimalOptions } from '../fields/decimal';
import type { FieldOptions } from '../fields/declare';
import type { RelatedOptions } from '../fields/related';
import type { TextOptions } from '../fields/text';
import { firstMistake, unknownOption } from '../metadata/mistakes';
import { suggest } from '../support/names';
import type { Class, Row } from '../support/objects';
import { DeclaredEntity } from '../typeorm/declared-entity';
import { defaultFields, generatedClass } from './generated-class';

/** The names of an entity's properties that are not methods. */
export type Attribute<Entity> = {
  [Key in keyof Entity]-?: NonNullable<Entity[Key]> extends (...args: never[]) => unknown ? never : Key;
}[keyof Entity] &
  string;

/** Options laid over those of a generated field. `unique` changes its uniqueness rule, or removes it. */
export interface FieldOverride<Value>
  extends
    FieldOptions<NonNullable<Value>, boolean, boolean, Value>,
    TextOptions,
    SizeOptions,
    DecimalOptions,
    DateTimeOptions,
    Pick<RelatedOptions, 'scope' | 'represent'> {
  display?: boolean;
  unique?: false | Pick<UniqueOptions, 'defer' | 'message' | 'caseInsensitive' | 'scope'>;
}

export interface ModelOptions<Entity> {
  readOnlyFields?: readonly Attribute<Entity>[];
  overrides?: { [Key in Attribute<Entity>]?: FieldOverride<Entity[Key]> };
  /** How many levels of relations are written out as objects, from 0 to 10. Input takes keys all the same. */
  depth?: number;
}

/** Not a `Pick`, whose properties a subclass could not declare again without the word `declare`. */
export type ModelClass<Entity, Key extends keyof Entity> = new () => { [Name in Key & string]: Awaited<Entity[Name]> };

const DEEPEST = 10;

/** A base class with fields and uniqueness rules for these properties of an entity. */
export function ModelSerializer<Entity extends object, const Key extends Attribute<Entity>>(
  entity: Class<Entity>,
  options: ModelOptions<Entity> & { fields: readonly Key[]; exclude?: undefined },
): ModelClass<Entity, Key>;
/** A base class for all columns of an entity, and the relations that it owns, but those in `exclude`. */
export function ModelSerializer<Entity extends object, const Key extends Attribute<Entity> = never>(
  entity: Class<Entity>,
  options: ModelOptions<Entity> &
    ({ fields: '__all__'; exclude?: undefined } | { fields?: undefined; exclude: readonly Key[] }),
): ModelClass<Entity, Exclude<Attribute<Entity>, Key>>;
export function ModelSerializer(
  model: Class,
  options: {
    fields?: readonly string[] | '__all__';
    exclude?: readonly string[];
    readOnlyFields?: readonly string[];
    overrides?: object;
    depth?: number;
  } = {},
): Class {
  const source = typeof model === 'function' ? new DeclaredEntity(model) : undefined;
  if (!source?.properties.length) {
    throw new DefinitionError(
      "ModelSerializer needs a class with TypeORM's decorators. If it has them, check for a circular import.",
    );
  }
  const { fields: listed, exclude, readOnlyFields = [], depth = 0 } = options;
  const overrides = (options.overrides ?? {}) as Record<string, Row>;
  const fields = Array.isArray(listed)
    ? (listed as string[])
    : defaultFields(source).filter((name) => !exclude?.includes(name));
  const unknownIn = (
    option: string,
    names: readonly string[],
    known: readonly string[],
    what: string,
  ): string | undefined => {
    const unknown = names.find((name) => !known.includes(name));
    return unknown && `${option} names "${unknown}", which is ${what}. ${suggest(unknown, known)}`;
  };

  const mistake = firstMistake(
    unknownOption('it', options, ['fields', 'exclude', 'readOnlyFields', 'overrides', 'depth']),
    (listed === undefined) === (exclude === undefined) && "give either fields (a list, or '__all__') or exclude.",
    listed !== undefined && listed !== '__all__' && !Array.isArray(listed) && "fields must be a list, or '__all__'.",
    !(Number.isInteger(depth) && depth >= 0 && depth <= DEEPEST) &&
      `depth must be a whole number from 0 to ${DEEPEST}.`,
    unknownIn('fields', fields, source.properties, 'no column or relation (declare other fields in the class)'),
    unknownIn('exclude', exclude ?? [], source.properties, 'no column or relation'),
    unknownIn('readOnlyFields', readOnlyFields, fields, 'not among its fields'),
    unknownIn('overrides', Object.keys(overrides), fields, 'not among its fields'),
  );
  if (mistake) throw new DefinitionError(`ModelSerializer(${model.name}): ${mistake}`);
  return generatedClass(`${model.name}Serializer`, {
    source,
    model,
    prefix: '',
    fields,
    readOnlyFields,
    overrides,
    depth,
    outerIndexes: [],
  });
}

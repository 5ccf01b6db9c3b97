import type { UniqueOptions } from '../../core/contracts/declarations';
import type { SavedAs } from '../../core/contracts/saved-row';
import { DefinitionError } from '../../core/errors/definition-error';
import type { SizeOptions } from '../../core/contracts/field';
import type { DateTimeOptions } from '../../core/fields/dates';
import type { DecimalOptions } from '../../core/fields/decimal';
import type { FieldOptions } from '../../core/fields/declare';
import type { LinkOptions, RelatedOptions } from '../lookups/related-fields';
import type { TextOptions } from '../../core/fields/text';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';
import { suggest } from '../../core/support/names';
import type { Class, Row } from '../../core/support/objects';
import { propertiesOf, type ModelDescription } from '../model/description';
import { defaultFields, generatedClass, type Recipe } from './generated-class';
import { LINK } from './relation-fields';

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
    Pick<RelatedOptions, 'scope' | 'represent'>,
    Partial<LinkOptions> {
  /** For an enum column: writes out a choice's label in place of its value. `false` by default. */
  display?: boolean;
  /** Options for the field's uniqueness check, or `false` for none. By default it mirrors the column's index. */
  unique?: false | Pick<UniqueOptions, 'defer' | 'message' | 'caseInsensitive' | 'scope'>;
}

/** The options of `ModelSerializer`, beside those that choose its fields. */
export interface ModelOptions<Entity> {
  /** The fields that are written out and take no input, beside generated columns. None by default. */
  readOnlyFields?: readonly Attribute<Entity>[];
  /**
   * Options to lay over those of generated fields, by property, as in `{ title: { minLength: 3 } }`. None by default.
   */
  overrides?: { [Key in Attribute<Entity>]?: FieldOverride<Entity[Key]> } & ('url' extends keyof Entity
    ? unknown
    : { url?: FieldOverride<never> });
  /**
   * How many levels of relations are written out as objects, from 0 (the default) to 10. Input takes keys all the same.
   */
  depth?: number;
  /** Adds the object's link as `url`, and takes and writes links for relations. `false` by default. */
  hyperlinked?: boolean;
}

/** The base class that `ModelSerializer` gives. A subclass may declare any of its properties again. */
export type ModelClass<Entity, Key extends keyof Entity, Saved = Entity> = new () => {
  [Name in Key & string]: Awaited<Entity[Name]>;
} & SavedAs<Saved>;

/** Names the properties of the model that get a field, in their order on the wire. */
export type ListedFields<Key> = { fields: readonly Key[]; exclude?: undefined };

/** Takes all columns and the relations that the model owns, but those in `exclude`. */
export type AllFields<Key> =
  { fields: '__all__'; exclude?: undefined } | { fields?: undefined; exclude: readonly Key[] };

/** The options as they are at run time, whichever entry point has typed them. */
export interface UntypedOptions {
  fields?: readonly string[] | '__all__';
  exclude?: readonly string[];
  readOnlyFields?: readonly string[];
  overrides?: object;
  depth?: number;
  hyperlinked?: boolean;
}

const DEEPEST = 10;
const UNIQUE_OPTIONS = ['defer', 'message', 'caseInsensitive', 'scope', 'model', 'column', 'lookup'];

/** The base class for a model of any ORM. `describe` runs on first use, when all columns and related models are there. */
export function modelSerializer(name: string, describe: () => ModelDescription, options: UntypedOptions = {}): Class {
  const { fields, exclude, readOnlyFields, overrides = {}, depth = 0 } = options;
  const notAList = Object.entries({ exclude, readOnlyFields }).find(
    ([, names]) => names !== undefined && !Array.isArray(names),
  );
  refuse(
    name,
    unknownOption('it', options, ['fields', 'exclude', 'readOnlyFields', 'overrides', 'depth', 'hyperlinked']),
    (fields === undefined) === (exclude === undefined) && "give either fields (a list, or '__all__') or exclude.",
    fields !== undefined && fields !== '__all__' && !Array.isArray(fields) && "fields must be a list, or '__all__'.",
    notAList && `${notAList[0]} must be a list of names.`,
    !(Number.isInteger(depth) && depth >= 0 && depth <= DEEPEST) &&
      `depth must be a whole number from 0 to ${DEEPEST}.`,
    ...Object.entries(overrides as Record<string, Row | undefined>).map(([property, { unique } = {}]) =>
      unknownOption(`the unique of "${property}"`, typeof unique === 'object' ? { ...unique } : {}, UNIQUE_OPTIONS),
    ),
  );
  return generatedClass(`${name}Serializer`, () => recipeOf(describe(), options));
}

function recipeOf(source: ModelDescription, options: UntypedOptions): Recipe {
  const { fields: listed, exclude = [], readOnlyFields = [], depth = 0, hyperlinked: isHyperlinked = false } = options;
  const overrides = (options.overrides ?? {}) as Record<string, Row>;
  const stored = propertiesOf(source);
  const link = isHyperlinked ? [LINK] : [];
  const fields = Array.isArray(listed)
    ? [...(listed.includes(LINK) ? [] : link), ...(listed as string[])]
    : defaultFields(source, isHyperlinked).filter((property) => !exclude.includes(property));
  const known = [...link, ...stored, ...(source.computed ?? [])];
  const unknownIn = (
    option: string,
    names: readonly string[],
    among: readonly string[],
    what: string,
  ): string | undefined => {
    const unknown = names.find((property) => !among.includes(property));
    return unknown && `${option} names "${unknown}", which is ${what}. ${suggest(unknown, among)}`;
  };

  refuse(
    source.name,
    stored.length === 0 && 'it has no columns. If the model declares some, check for a circular import.',
    isHyperlinked &&
      stored.includes(LINK) &&
      `hyperlinked adds "${LINK}", which the model has already. Declare the links in the class instead.`,
    unknownIn('exclude', exclude, known, 'no column or relation'),
    unknownIn('readOnlyFields', readOnlyFields, fields, 'not among its fields'),
    unknownIn('overrides', Object.keys(overrides), fields, 'not among its fields'),
    unknownIn('readOnlyFields', readOnlyFields, known, 'not generated (give the declared field its options)'),
    unknownIn('overrides', Object.keys(overrides), known, 'not generated (give the declared field its options)'),
  );
  return {
    source,
    model: source.model,
    prefix: '',
    fields,
    readOnlyFields,
    overrides,
    depth,
    isHyperlinked,
    outerIndexes: [],
  };
}

function refuse(name: string, ...mistakes: (string | false | undefined)[]): void {
  const mistake = firstMistake(...mistakes);
  if (mistake) throw new DefinitionError(`ModelSerializer(${name}): ${mistake}`);
}

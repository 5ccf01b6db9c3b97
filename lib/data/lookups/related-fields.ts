import type { RelatedType } from '../../core/contracts/field';
import type { Scope } from '../../core/contracts/info';
import type { Model } from '../../core/contracts/store';
import type { HasFallbackInput } from '../../core/engine/steps/input';
import { withKeyColumns } from './key-columns';
import { relatedStep } from './related';
import type { Validates } from '../../core/engine/steps/value';
import { failure } from '../../core/errors/problem';
import { firstMistake } from '../../core/metadata/mistakes';
import type { Class } from '../../core/support/objects';
import { declareOneOrMany, type ManyOptions, type OneOrMany } from '../../core/composites/collections';
import {
  declareField,
  fieldOf,
  type DecoratorFor,
  type FieldDecorator,
  type FieldOptions,
} from '../../core/fields/declare';
import { isClassThunk } from '../../core/composites/nested';
import { outputOnly, type OutputOptions } from '../../core/fields/server-side';

/** The options that all related fields share. */
export interface RelatedOptions<Of extends Model = Model, Many extends boolean = boolean> extends ManyOptions<Many> {
  /** Where the object is looked up. A `readOnly` field can do without. */
  model?: Of;
  /**
   * Gives the condition that a row must meet. Any other is `does_not_exist`, and is left out of a list in output. All
   * rows by default.
   */
  scope?: Scope;
  /** Takes a key in, and writes the object out through this class. By default the key is written. */
  represent?: () => Class;
  /** A field that converts, writes and documents the key. By default it is taken as it comes, as text or a number. */
  keyField?: FieldDecorator<never> | FieldDecorator<string> | FieldDecorator<number> | FieldDecorator<bigint>;
}

/** Where the link of a hyperlinked field leads. */
export interface LinkOptions {
  /** The route that the link leads to, as the `urls` setting knows it. */
  viewName: string;
  /** The attribute that goes into the link. By default, the primary key. */
  lookupField?: string;
}

/** What a related field puts into `data`: a row of its model, or under `many` a list of them. */
export type Stored<Of, Many> = OneOrMany<Of extends Class<infer Instance> ? Instance : never, Many>;

/** Makes decorators for fields that turn a key into a stored object. */
export interface RelatedFactory<Own> {
  /** Declares the field. The options decide the property's type. */
  <
    Of extends Model,
    Many extends boolean = false,
    Null extends boolean = false,
    Required extends boolean = true,
    Default = never,
  >(
    options: Own & RelatedOptions<Of, Many> & FieldOptions<Stored<Of, Many>, Null, Required, Default>,
  ): DecoratorFor<Stored<Of, Many>, Null, Required, Default>;
}

const WRONG_KEY_TYPE = failure('incorrect_type');

export function relatedType(
  name: string,
  options: RelatedOptions & { readOnly?: boolean },
  own: Partial<RelatedType & Validates>,
): RelatedType & Validates & HasFallbackInput {
  const { model, scope, represent, keyField, readOnly } = options;
  return {
    kind: 'related',
    name,
    model,
    scope,
    represent,
    keyField: fieldOf(keyField),
    keyAttribute: undefined,
    viewName: undefined,
    wrongType: WRONG_KEY_TYPE,
    step: (field) => relatedStep(field, field.type as RelatedType),
    withFallback: withKeyColumns,
    ...own,
    optionNames: ['model', 'scope', 'represent', 'keyField', ...(own.optionNames ?? [])],
    mistake: firstMistake(
      own.mistake,
      !model && !readOnly && `${name} needs a model to look in. If you gave one, check for a circular import.`,
      scope !== undefined && typeof scope !== 'function' && 'scope must be a function of info.',
      represent && !isClassThunk(represent) && 'wrap the class in a function: represent: () => Dto.',
      keyField && fieldOf(keyField)?.type.kind !== 'scalar' && 'keyField must be a field such as IntegerField().',
    ),
  };
}

function linkTo({ viewName, lookupField }: LinkOptions): Partial<RelatedType> {
  return {
    viewName,
    keyAttribute: lookupField,
    optionNames: ['viewName', 'lookupField'],
    mistake: typeof viewName !== 'string' && "a link needs a viewName, such as 'user-detail'.",
  };
}

/**
 * Takes a primary key, and gives the stored row that has it. Output has the key again. A composite key is an object
 * with a value for each part.
 *
 * @example
 * ```ts
 * declare class Author {}
 * class BookDto {
 *   @PrimaryKeyRelatedField({ model: Author, scope: () => ({ isActive: true }) }) author!: Author;
 * }
 * ```
 */
export const PrimaryKeyRelatedField: RelatedFactory<unknown> = (options) =>
  declareOneOrMany(relatedType('PrimaryKeyRelatedField', options ?? {}, {}), options ?? {});

/**
 * Takes a link, and gives the stored row that it leads to. Output has the link again.
 *
 * @example
 * ```ts
 * declare class Author {}
 * class BookDto {
 *   @HyperlinkedRelatedField({ model: Author, viewName: 'author-detail' }) author!: Author;
 * }
 * ```
 */
export const HyperlinkedRelatedField: RelatedFactory<LinkOptions> = (options) =>
  declareOneOrMany(relatedType('HyperlinkedRelatedField', options, linkTo(options)), options);

/**
 * Writes out the link to the object itself. It takes no input.
 *
 * @example
 * ```ts
 * class BookDto {
 *   @HyperlinkedIdentityField({ viewName: 'book-detail' }) url!: string;
 * }
 * ```
 */
export function HyperlinkedIdentityField(options: LinkOptions & Omit<OutputOptions, 'source'>): FieldDecorator<never> {
  const link = linkTo(options);
  const hasSource = ![undefined, '*'].includes((options as OutputOptions).source);
  const type = relatedType(
    'HyperlinkedIdentityField',
    { readOnly: true },
    {
      ...link,
      isOutputOnly: true,
      mistake: firstMistake(
        link.mistake,
        hasSource && 'this field links to the object itself. Use a HyperlinkedRelatedField for a source.',
      ),
    },
  );
  return declareField(type, { ...options, source: '*' });
}

/**
 * Writes out what a related object's `toString()` gives. It takes no input.
 *
 * @example
 * ```ts
 * class BookDto {
 *   @StringRelatedField({ many: true }) authors!: string[];
 * }
 * ```
 */
export function StringRelatedField(options: OutputOptions & { many?: boolean } = {}): FieldDecorator<never> {
  return declareOneOrMany(outputOnly('label', 'StringRelatedField'), options);
}

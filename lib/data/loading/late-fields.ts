// The fields whose values are fetched for all objects together, after the rest of the output is written.
import type { CommonOptions } from '../../core/contracts/field';
import type { Info, Scope } from '../../core/contracts/info';
import type { Model, RelationInfo, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { BooleanField } from '../../core/fields/boolean';
import { declareField, fieldOf, type FieldDecorator } from '../../core/fields/declare';
import { IntegerField } from '../../core/fields/numbers';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';
import type { Describes } from '../../core/output/json-schema';
import type { LateType } from '../../core/output/late-values';
import { valueWriter, type Writes } from '../../core/output/value-writer';
import type { BoundField, HasParts } from '../../core/plan/shape';
import { nameOfModel } from '../../core/support/model-names';
import { suggest } from '../../core/support/names';
import { getOwn } from '../../core/support/objects';

/** The options of `CountField` and `ExistsField`. */
export interface CountOptions extends Pick<CommonOptions, 'when' | 'name' | 'label' | 'helpText'> {
  /**
   * Gives the condition that a related row must meet to count. It runs once for the whole answer, so `info` has the
   * call's `context` and `action`, and no `instance`. By default all the rows that the caller may see count.
   */
  where?: Scope;
}

/** The options of `ComputedField`. */
export interface ComputedOptions<Value = unknown, Stored = Record<string, unknown>> extends Pick<
  CommonOptions,
  'when' | 'name' | 'label' | 'helpText'
> {
  /** Gives one value for each object, in their order. It runs once for all the objects at one place in the answer. */
  load(this: void, objects: Stored[], info: Info): readonly Value[] | PromiseLike<readonly Value[]>;
}

export interface CountType extends LateType {
  readonly relation: string;
  readonly where: Scope | undefined;
  readonly existsOnly: boolean;
}

export interface ComputedType extends LateType {
  readonly load: ComputedOptions['load'];
}

const SHARED_OPTIONS = ['when', 'name', 'label', 'helpText'];

export function isCount({ type }: BoundField): boolean {
  return 'existsOnly' in type;
}

/** The relation that a `CountField` or an `ExistsField` names. */
export function countedRelation(store: Store, model: Model, field: BoundField, prefix = ''): RelationInfo {
  const { relations } = store.describe(model);
  const name = prefix + (field.type as CountType).relation;
  const relation = getOwn(relations, name);
  if (relation) return relation;
  const advice = getOwn(relations, name.split('.')[0])
    ? 'To count through another relation, put the field in a nested class.'
    : suggest(name, Object.keys(relations));
  throw new DefinitionError(`${field.label}: "${name}" is no relation of ${nameOfModel(model)}. ${advice}`);
}

function declareLate<Out>(
  own: Pick<LateType, 'name' | 'optionNames' | 'mistake' | 'argument'> & Partial<CountType & ComputedType>,
  valueField: unknown,
  options: object,
): FieldDecorator<Out> {
  const part = fieldOf(valueField);
  const { readOnly: _implied, ...given } = options as CommonOptions;
  const type: LateType & HasParts & Writes & Describes = {
    ...own,
    kind: 'composite',
    isLate: true,
    isOutputOnly: true,
    parts: part ? [part] : [],
    mistake: firstMistake(own.mistake, unknownOption(own.name, given, [...SHARED_OPTIONS, ...own.optionNames])),
    writer: ({ parts }, planner) => valueWriter(parts[0], planner),
    schema: ([schema]) => schema,
    mapParts: ({ parts }, value, convert) => convert(parts[0], value),
  };
  return declareField(type, { ...given, required: true });
}

function declareCount<Out>(name: string, relation: string, options: CountOptions, value: unknown): FieldDecorator<Out> {
  const { where } = options;
  const mistake = firstMistake(
    (typeof relation !== 'string' || relation === '') && `${name} needs a relation first, as in ${name}('fans').`,
    where !== undefined && typeof where !== 'function' && 'where must be a function of info.',
  );
  const own = { name, optionNames: ['where'], argument: JSON.stringify(relation), mistake };
  return declareLate({ ...own, relation, where, existsOnly: name === 'ExistsField' }, value, options);
}

/**
 * Writes out how many related rows the caller may see. It costs one query for all objects, and reads no related row.
 * A class with such a field needs `serializeAsync`, which view sets and `@SerializeWith` use.
 *
 * @example
 * ```ts
 * declare class Article {}
 *
 * @Meta({ model: Article })
 * class ArticleDto {
 *   @CountField('fans') favoritesCount!: number;
 *   @CountField('comments', { where: () => ({ isApproved: true }) }) commentCount!: number;
 * }
 * ```
 */
export function CountField(relation: string, options: CountOptions = {}): FieldDecorator<number> {
  return declareCount('CountField', relation, options, IntegerField({ minValue: 0 }));
}

/**
 * Writes out whether there is a related row that the caller may see. It costs one query for all objects, and needs
 * `serializeAsync`.
 *
 * @example
 * ```ts
 * declare class Article {}
 *
 * @Meta({ model: Article })
 * class ArticleDto {
 *   @ExistsField('fans', { where: ({ context }) => ({ id: context.userId ?? null }) }) favorited!: boolean;
 * }
 * ```
 */
export function ExistsField(relation: string, options: CountOptions = {}): FieldDecorator<boolean> {
  return declareCount('ExistsField', relation, options, BooleanField());
}

/**
 * Writes out a value that `load` fetches for all objects at once, from anywhere. `field` writes and documents it. It
 * needs `serializeAsync`, and after a view set's write it runs once the transaction has been committed.
 *
 * @example
 * ```ts
 * declare function viewsOf(ids: number[]): Promise<Map<number, number>>;
 *
 * class ArticleDto {
 *   @ComputedField(IntegerField(), {
 *     async load(articles: { id: number }[]) {
 *       const views = await viewsOf(articles.map(({ id }) => id));
 *       return articles.map(({ id }) => views.get(id) ?? 0);
 *     },
 *   })
 *   views!: number;
 * }
 * ```
 */
export function ComputedField<Value, Stored = Record<string, unknown>>(
  field: FieldDecorator<Value>,
  options: ComputedOptions<unknown, Stored>,
): FieldDecorator<NoInfer<Value>> {
  const { load } = (options ?? {}) as Partial<ComputedOptions>;
  const kind = fieldOf(field)?.type.kind;
  const mistake = firstMistake(
    (kind === undefined || kind === 'method' || kind === 'hidden' || 'isLate' in fieldOf(field)!.type) &&
      'ComputedField needs the field of its value first, as in ComputedField(IntegerField(), { load }).',
    typeof load !== 'function' && 'ComputedField needs load: a function that gives one value for each object.',
  );
  return declareLate({ name: 'ComputedField', optionNames: ['load'], mistake, load }, field, options ?? {});
}

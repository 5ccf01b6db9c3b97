import { declareOneOrMany } from '../../core/composites/collections';
import type { RelatedType, ScalarType } from '../../core/contracts/field';
import type { Store } from '../../core/contracts/store';
import { failure } from '../../core/errors/problem';
import { fieldOf } from '../../core/fields/declare';
import { badFlags, firstMistake } from '../../core/metadata/mistakes';
import { getOrCreate } from '../../core/support/objects';
import { relatedStep, type ColumnTypeOf } from '../lookups/related';
import { relatedType, type RelatedFactory } from '../lookups/related-fields';
import type { ColumnType } from '../model/column-types';
import { columnField } from './column-field';

/** The options of `SlugRelatedField`, beside those of every related field. */
export interface SlugRelatedOptions {
  /** The unique attribute of the model that stands for a row, such as `'name'`. */
  slugField: string;
  /**
   * Makes `save` create a row for a value that no row has, in its transaction. The value must fit its column, which needs
   * a unique index. `false` by default: such a value is `does_not_exist`.
   */
  create?: boolean;
}

/**
 * Takes a unique value such as a name, and gives the stored row that has it. Output has that value again.
 *
 * @example
 * ```ts
 * declare class Tag {
 *   name: string;
 * }
 * class ArticleDto {
 *   @SlugRelatedField({ model: Tag, slugField: 'name', many: true, create: true }) tags!: Tag[];
 * }
 * ```
 */
export const SlugRelatedField: RelatedFactory<SlugRelatedOptions> = (options) => {
  const { slugField, create, readOnly } = options;
  const type = relatedType('SlugRelatedField', options, {
    keyAttribute: slugField,
    creates: create,
    wrongType: failure('invalid'),
    optionNames: ['slugField', 'create'],
    mistake: firstMistake(
      typeof slugField !== 'string' && 'SlugRelatedField needs a slugField: the attribute to look up.',
      badFlags(options, ['create']),
      create && readOnly && 'a readOnly field takes no input. Remove create.',
    ),
    step: (field) => relatedStep(field, field.type as RelatedType, columnTypeOf(field.type as RelatedType)),
  });
  return declareOneOrMany(type, options);
};

function columnTypeOf({ model, keyAttribute }: RelatedType): ColumnTypeOf {
  const types = new WeakMap<ColumnType, ScalarType | false>();
  return (store: Store) => {
    const column = store.describe(model!).typesOf?.(keyAttribute!).at(0);
    if (!column) return undefined;
    const type = getOrCreate(types, column, () => {
      const made = fieldOf(columnField(column, {}))!.type;
      return made.kind === 'scalar' && made;
    });
    return type ? (type.forStore?.(store) ?? type) : undefined;
  };
}

import type { CommonOptions, ScalarType } from '../contracts/field';
import { unknownOption } from '../metadata/mistakes';
import { declareField, fieldOf, type FieldDecorator } from './declare';
import { IntegerField } from './numbers';

/** The options of `VersionField`. Whether it is required is not a choice, so it has none about that. */
export type VersionOptions = Pick<
  CommonOptions,
  'name' | 'source' | 'convert' | 'errorMessages' | 'label' | 'helpText'
>;

/**
 * The version of a row, for optimistic locking. It is written out, and an update must send it back, also under
 * `partial`. Another value than the stored one is `stale`, which a view set answers with a 409. `save` adds 1 whenever
 * it changes the row, its links or its nested children. A create ignores it.
 *
 * @example
 * ```ts
 * class PageDto {
 *   @CharField() text!: string;
 *   @VersionField() version!: number;
 * }
 *
 * const instance = { text: 'Draft', version: 4 };
 * const { issues } = await validate(PageDto, { text: 'Final', version: 3 }, { instance });
 * console.log(issues[0].code); // stale
 * ```
 */
export function VersionField(options: VersionOptions = {}): FieldDecorator<number> {
  const integer = fieldOf(IntegerField())!.type as ScalarType;
  const known = ['name', 'source', 'convert', 'errorMessages', 'label', 'helpText'];
  return declareField(
    {
      ...integer,
      name: 'VersionField',
      optionNames: [],
      mistake: unknownOption('VersionField', options, known),
      isVersion: true,
      usual: undefined,
      withOptions: undefined,
    },
    options,
  );
}

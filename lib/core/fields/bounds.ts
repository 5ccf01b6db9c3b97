import type { Bounds, JsonSchema, SizeOptions } from '../contracts/field';
import { failure } from '../errors/problem';

export const SIZE_OPTIONS = ['allowEmpty', 'minLength', 'maxLength'];
export const NOT_A_LIST = failure('not_a_list');
const EMPTY = failure('empty');

/** As in DRF, a `many` list that is too short says so at once, and any other only if its items pass. */
export function sizeBounds({ allowEmpty = true, minLength = 0, maxLength }: SizeOptions, isMany = false): Bounds {
  const tooShort = failure('min_length.list', { min_length: minLength });
  const tooLong = failure('max_length.list', { max_length: maxLength });
  const after: Bounds['after'] = (size) => (size < minLength ? tooShort : undefined);
  return {
    before(size) {
      if (size === 0 && !allowEmpty) return EMPTY;
      if (maxLength !== undefined && size > maxLength) return tooLong;
      return isMany ? after(size) : undefined;
    },
    after,
    min: Math.max(minLength, allowEmpty ? 0 : 1),
    max: maxLength,
  };
}

export function sizeSchema({ min, max }: Bounds, unit: 'Items' | 'Properties'): JsonSchema {
  return { ...(min > 0 && { [`min${unit}`]: min }), ...(max !== undefined && { [`max${unit}`]: max }) };
}

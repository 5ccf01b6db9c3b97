import type { CollectionType } from '../contracts/field';
import type { Limits } from '../contracts/settings';
import { trim } from '../fields/formats/text';
import type { Row } from '../support/objects';
import type { BoundField } from './shape';

/** The items in the text of a list that has a `separator`. It stops just past the limit, for the caller to notice. */
export function splitList(text: string, { type, child }: BoundField, limits?: Limits): string[] {
  if (trim(text) === '') return [];
  const items = text.split((type as CollectionType).separator!, Math.min((limits?.maxItems ?? Infinity) + 1, 2 ** 31));
  return (child!.options as Row).trimWhitespace === false ? items : items.map(trim);
}

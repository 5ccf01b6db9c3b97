import type { MakesEnter } from '../engine/shape-entry';
import { unionEntry } from '../engine/steps/union';
import { DefinitionError } from '../errors/definition-error';
import { unionTypeOf, type MemberOf, type UnionDefinition } from './nested';
import { editRecord } from '../metadata/registry';
import { pascalCase } from '../support/names';
import type { Class } from '../support/objects';

/** A class whose data is one of `Member`. */
export interface UnionClass<Member> {
  /** What a subclass extends, since a class cannot extend a union: the properties that all members have. */
  new (): { [Key in keyof Member & PropertyKey]: Member[Key] };
  /** What a call infers its data from. Needing a type argument hides this signature from `extends`. */
  new <_Hidden>(): Member;
}

/**
 * A class for a whole input that is one of several DTO classes, chosen by a tag.
 *
 * @example
 * ```ts
 * class Card {
 *   @CharField() number!: string;
 * }
 * class Transfer {
 *   @CharField() iban!: string;
 * }
 * class Payment extends UnionType({ discriminator: 'type', types: { card: () => Card, transfer: () => Transfer } }) {}
 * ```
 */
export function UnionType<Types extends Record<string, () => Class>>(
  definition: UnionDefinition<Types>,
): UnionClass<MemberOf<Types>> {
  const entry: MakesEnter = { makeEnter: unionEntry };
  const type = { ...unionTypeOf('UnionType', definition), ...entry };
  if (type.mistake) throw new DefinitionError(type.mistake);
  class Union {}
  const name = Object.keys(type.types)
    .map((tag) => pascalCase(tag.replace(/\W/g, '_')))
    .join('Or');
  Object.defineProperty(Union, 'name', { value: name });
  editRecord(Union.prototype).union = { type, options: {} };
  return Union as UnionClass<MemberOf<Types>>;
}

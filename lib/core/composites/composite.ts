import type { CompositeType, Field } from '../contracts/field';
import type { Validates } from '../engine/steps/value';
import { fieldOf } from '../fields/declare';
import type { ReadsForms } from '../forms/form-reader';
import type { Describes } from '../output/json-schema';
import type { Writes } from '../output/value-writer';
import type { HasParts } from '../plan/shape';

/** A field with its own code for each layer. */
export interface Composite extends CompositeType, HasParts, ReadsForms, Validates, Writes, Describes {
  /** What its parts are to it, if it has any. */
  readonly partsAre?: 'places' | 'alternatives';
}

/** The start of the type of a field whose first argument is a list of fields. */
export function madeOf(name: string, decorators: unknown): CompositeType {
  const given: unknown[] = Array.isArray(decorators) ? decorators : [];
  const parts = given.map(fieldOf).filter((part): part is Field => part !== undefined);
  const takesInput = ({ type }: Field): boolean => !type.isOutputOnly && type.kind !== 'hidden';
  const isWhole = parts.length > 0 && parts.length === given.length && parts.every(takesInput);
  return {
    kind: 'composite',
    name,
    optionNames: [],
    parts,
    mistake: !isWhole && `${name} needs a list of fields first, as in ${name}([IntegerField(), CharField()]).`,
  };
}

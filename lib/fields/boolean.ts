import { failure, type Failure } from '../errors/problem';
import { fieldFactory, type FieldFactory } from './declare';

const INVALID = failure('invalid.boolean');
const LONGEST_WORD = 5;

const MEANINGS = new Map<unknown, boolean | null>([
  ...[1, '1', 't', 'true', 'y', 'yes', 'on'].map((word) => [word, true] as const),
  ...[0, '0', 'f', 'false', 'n', 'no', 'off'].map((word) => [word, false] as const),
  ...['', 'null'].map((word) => [word, null] as const),
]);

function interpret(input: unknown, allowNull: boolean | undefined): boolean | null | Failure {
  const meaning = MEANINGS.get(typeof input === 'string' && input.length <= LONGEST_WORD ? input.toLowerCase() : input);
  return meaning === undefined || (meaning === null && !allowNull) ? INVALID : meaning;
}

/** A boolean, also from `1` and `0` and from words such as `yes` and `off`. */
export const BooleanField: FieldFactory<boolean> = fieldFactory<boolean, object>(({ allowNull }) => {
  const convert = (input: unknown): unknown => (typeof input === 'boolean' ? input : interpret(input, allowNull));
  return {
    kind: 'scalar',
    name: 'BooleanField',
    optionNames: [],
    omittedInForm: () => (allowNull ? null : false),
    keeps: (input) => typeof input === 'boolean',
    parse: convert,
    serialize: convert,
    jsonSchema: () => ({ type: 'boolean' }),
  };
});

import type { JsonSchema, ScalarType } from '../contracts/field';
import { Failure, failure, problem, type Problem } from '../errors/problem';
import { badLengths, firstMistake } from '../metadata/mistakes';
import { isDate } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';
import { countCodePoints, trim } from './formats/text';

export interface TextOptions {
  /** In code points, after trimming. */
  minLength?: number;
  /** In code points, after trimming. */
  maxLength?: number;
  allowBlank?: boolean;
  /** `true` by default. */
  trimWhitespace?: boolean;
}

/** What sets one kind of text apart. */
export interface TextFormat {
  test: (text: string) => boolean;
  problem: Problem;
  schema: JsonSchema;
  /** No text that passes `test` can hold NUL or a lone surrogate. */
  provesClean?: boolean;
  optionNames?: string[];
  argument?: string;
  mistake?: string | false;
}

const NOT_TEXT = failure('invalid.text');
const BLANK = failure('blank');
const HAS_NUL = problem('null_characters_not_allowed');
const HAS_SURROGATE = problem('surrogate_characters_not_allowed');

export function textType(name: string, options: TextOptions, format?: TextFormat): ScalarType {
  const { minLength = 0, maxLength = Infinity, allowBlank = false, trimWhitespace = true } = options;
  const tooShort = problem('min_length', { min_length: minLength });
  const tooLong = problem('max_length', { max_length: maxLength });
  const test = format?.test;
  const provesClean = format?.provesClean === true;

  function parse(input: unknown): unknown {
    if (typeof input !== 'string') return isNumeric(input) ? parse(String(input)) : NOT_TEXT;
    if (input === '') return allowBlank ? '' : BLANK;
    const text = trimWhitespace ? trim(input) : input;
    if (text === '') return parse(text);

    // A code point takes one or two units, so most texts need no counting.
    const isLong = text.length > maxLength && countCodePoints(text) > maxLength;
    const isShort = text.length < 2 * minLength - 1 && countCodePoints(text) < minLength;
    const matches = test === undefined || test(text);
    const isClean = (provesClean && matches) || (!hasNul(text) && text.isWellFormed());
    return matches && isClean && !isLong && !isShort ? text : refuse(text, isLong, isShort, matches, isClean);
  }

  function refuse(text: string, isLong: boolean, isShort: boolean, matches: boolean, isClean: boolean): Failure {
    const problems = isLong ? [tooLong] : isShort ? [tooShort] : [];
    if (!isClean && hasNul(text)) problems.push(HAS_NUL);
    if (!isClean && !text.isWellFormed()) problems.push(HAS_SURROGATE);
    if (!matches) problems.push(format!.problem);
    return new Failure(problems, matches && isClean ? text : undefined);
  }

  return {
    kind: 'scalar',
    name,
    optionNames: ['minLength', 'maxLength', 'allowBlank', 'trimWhitespace', ...(format?.optionNames ?? [])],
    argument: format?.argument,
    mistake: firstMistake(badLengths(options), format?.mistake),
    blank: allowBlank ? 'skips-rules' : undefined,
    parse,
    serialize: writeText,
    jsonSchema(io) {
      const shortest = io === 'input' && !allowBlank ? Math.max(minLength, 1) : minLength;
      const whenFilled = { ...(shortest > 0 && { minLength: shortest }), ...format?.schema };
      const needsBlankCase = allowBlank && Object.keys(whenFilled).length > 0;
      return {
        type: 'string',
        ...(maxLength < Infinity && { maxLength }),
        ...(needsBlankCase ? { anyOf: [whenFilled, { maxLength: 0 }] } : whenFilled),
      };
    },
  };
}

function hasNul(text: string): boolean {
  return text.indexOf('\0') !== -1;
}

function isNumeric(value: unknown): value is number | bigint {
  return Number.isFinite(value) || typeof value === 'bigint';
}

/** Text as it is, and anything else that has a text of its own. */
export function writeText(value: unknown): string | Failure {
  if (typeof value === 'string') return value;
  if (isDate(value)) return value.toJSON() ?? NOT_TEXT;
  const { toString } = value as { toString?: () => string };
  const text = typeof toString === 'function' && !Array.isArray(value) ? toString.call(value) : undefined;
  return text === undefined || text === Object.prototype.toString.call(value) ? NOT_TEXT : text;
}

/** Text. It is trimmed, and may not be blank, unless the options say otherwise. */
export const CharField: FieldFactory<string, TextOptions> = fieldFactory((options) => textType('CharField', options));

import type { JsonSchema, ScalarType, UsualText } from '../contracts/field';
import { Failure, failure, problem, type Problem } from '../errors/problem';
import { badChoice, badLengths, firstMistake } from '../metadata/mistakes';
import { isDate } from '../support/objects';
import { fieldFactory, type FieldFactory } from './declare';
import { mayHaveLostDigits } from './formats/number';
import { hasCodePoints, trim } from './formats/text';

/** The options of every text field. */
export interface TextOptions {
  /** In code points, after trimming. No limit by default. */
  minLength?: number;
  /** In code points, after trimming. No limit by default. */
  maxLength?: number;
  /** Accepts `''`, which rules then never see. `false` by default. */
  allowBlank?: boolean;
  /** Removes the spaces and line breaks around the text. `true` by default. */
  trimWhitespace?: boolean;
  /** Gives text that looks the same one spelling, before bounds, rules and uniqueness. Off by default. */
  normalize?: 'NFC' | 'NFKC';
  /** Changes the letter case, before bounds, rules and uniqueness. By default it is kept. */
  case?: 'lower' | 'upper';
}

/** What sets one kind of text apart. */
export interface TextFormat {
  test: (text: string) => boolean;
  problem: Problem;
  schema: JsonSchema;
  /** What most good text looks like. All that it describes passes `test`. */
  usual?: Required<Pick<UsualText, 'pattern'>> & Pick<UsualText, 'maxLength'>;
  /** A combining accent is joined to its letter, whatever `normalize` says. */
  composes?: boolean;
  optionNames?: string[];
  argument?: string;
  mistake?: string | false;
}

const NOT_TEXT = failure('invalid.text');
/** Testing for this is quicker than normalizing text that needs none. */
const ASCII = /^[\0-\x7f]*$/;
const BLANK = failure('blank');

/** What can be wrong with a text: a bit for each entry of `allProblems`. */
const LONG = 1;
const SHORT = 2;
const NUL = 4;
const SURROGATE = 8;
const MISMATCH = 16;

export function textType(name: string, options: TextOptions, format?: TextFormat): ScalarType {
  const { minLength = 0, maxLength = Infinity, allowBlank = false, trimWhitespace = true } = options;
  const usual: UsualText = {
    type: 'text',
    minLength,
    maxLength: Math.min(maxLength, format?.usual?.maxLength ?? Infinity),
    pattern: format?.usual?.pattern,
  };
  const allProblems = [
    problem('max_length', { max_length: maxLength }),
    problem('min_length', { min_length: minLength }),
    problem('null_characters_not_allowed'),
    problem('surrogate_characters_not_allowed'),
    ...(format ? [format.problem] : []),
  ];
  const respell = respellerOf(options.normalize ?? (format?.composes ? 'NFC' : undefined), options.case);
  const problemLists: (Problem[] | undefined)[] = [];

  function parse(input: unknown): unknown {
    if (typeof input !== 'string') return parseNumber(input);
    const spelt = respell === undefined ? input : respell(input);
    const text = trimWhitespace ? trim(spelt) : spelt;
    if (text.length === 0) return allowBlank ? '' : BLANK;

    let faults =
      text.length > maxLength && hasCodePoints(text, maxLength + 1) ? LONG : hasCodePoints(text, minLength) ? 0 : SHORT;
    if (hasNul(text)) faults |= NUL;
    if (!text.isWellFormed()) faults |= SURROGATE;
    if (format !== undefined && !format.test(text)) faults |= MISMATCH;
    if (faults === 0) return text;
    const problems = (problemLists[faults] ??= allProblems.filter((_, bit) => faults & (1 << bit)));
    return new Failure(problems, faults === LONG || faults === SHORT ? text : undefined);
  }

  function parseNumber(input: unknown): unknown {
    if (!isNumeric(input)) return NOT_TEXT;
    return typeof input === 'number' && mayHaveLostDigits(input)
      ? NOT_TEXT.withHint('hint.lost_digits')
      : parse(String(input));
  }

  return {
    kind: 'scalar',
    name,
    optionNames: [
      'minLength',
      'maxLength',
      'allowBlank',
      'trimWhitespace',
      'normalize',
      'case',
      ...(format?.optionNames ?? []),
    ],
    argument: format?.argument,
    mistake: firstMistake(
      badLengths(options),
      badChoice('normalize', options.normalize, ['NFC', 'NFKC']),
      badChoice('case', options.case, ['lower', 'upper']),
      format?.mistake,
    ),
    blank: allowBlank ? 'skips-rules' : undefined,
    parse,
    // A format's usual text is ASCII, which normalizing leaves as it is.
    usual: options.case || (format ? !format.usual : options.normalize) ? undefined : usual,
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

function respellerOf(
  form: TextOptions['normalize'],
  letterCase: TextOptions['case'],
): ((text: string) => string) | undefined {
  const normalize = (text: string): string => (form && !ASCII.test(text) ? text.normalize(form) : text);
  if (!letterCase) return form && normalize;
  // Normalizing may make letters that have a case, and changing the case may take a letter apart.
  return (text) => normalize(letterCase === 'lower' ? normalize(text).toLowerCase() : normalize(text).toUpperCase());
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

/**
 * Text. It is trimmed, and may not be blank, unless the options say otherwise.
 *
 * @example
 * ```ts
 * class Signup {
 *   @CharField({ maxLength: 30 }) name!: string;
 *   @CharField({ minLength: 12, trimWhitespace: false, writeOnly: true }) password!: string;
 * }
 * ```
 */
export const CharField: FieldFactory<string, TextOptions> = fieldFactory((options) => textType('CharField', options));

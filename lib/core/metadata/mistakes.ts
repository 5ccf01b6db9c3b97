import type { Field, FieldType } from '../contracts/field';
import { english } from '../errors/english';
import { snakeCase, suggest } from '../support/names';
import type { Row } from '../support/objects';
import { isListOfText } from '../support/values';

const COMMON_OPTIONS = [
  ...['required', 'default', 'allowNull', 'readOnly', 'writeOnly', 'createOnly', 'when', 'name', 'source'],
  ...['validators', 'errorMessages', 'label', 'helpText', 'convert', 'requiredIf'],
];

/** Options that only mean something on a property. */
const PROPERTY_OPTIONS = ['name', 'source', 'when', 'createOnly', 'readOnly', 'writeOnly', 'requiredIf'] as const;

/** The options of fields that are `true` or `false`. */
const FLAGS = [
  ...['required', 'allowNull', 'readOnly', 'writeOnly', 'createOnly', 'convert', 'many', 'allowBlank', 'allowEmpty'],
  ...[
    'trimWhitespace',
    'allowUnicode',
    'requireTld',
    'requireOffset',
    'coerceToString',
    'display',
    'unique',
    'allowEmptyFile',
  ],
];

/** What is wrong with a field's declaration, as a sentence that says how to fix it. */
export function mistakeIn({ type, options }: Field): string | undefined {
  const hasDefault = options.default !== undefined;
  return firstMistake(
    type.optionNames.includes('*')
      ? respeltOption(type.name, options)
      : unknownOption(type.name, options, [...COMMON_OPTIONS, ...type.optionNames]),
    badFlags(
      options,
      FLAGS.filter((name) => COMMON_OPTIONS.includes(name) || type.optionNames.includes(name)),
    ),
    type.mistake,
    misspeltCode('errorMessages', options.errorMessages),
    options.readOnly && options.writeOnly && 'readOnly and writeOnly exclude each other. Keep one.',
    options.readOnly && options.required && 'a readOnly field takes no input. Remove required.',
    options.readOnly && options.createOnly && 'a readOnly field takes no input. Remove createOnly.',
    options.required && hasDefault && 'a required field never uses its default. Remove one of them.',
    options.default === null && !options.allowNull && type.kind !== 'hidden' && 'default is null. Add allowNull: true.',
    options.when !== undefined && typeof options.when !== 'function' && 'when must be a function of info.',
    options.requiredIf !== undefined &&
      typeof options.requiredIf !== 'function' &&
      'requiredIf must be a function of data and info.',
    options.requiredIf && options.required && 'a required field is always required. Remove required or requiredIf.',
    options.requiredIf &&
      (options.readOnly || type.isOutputOnly || type.kind === 'hidden') &&
      'this field takes no input. Remove requiredIf.',
    options.name === '' && 'name is empty. Give the key on the wire, or remove it.',
    options.validators !== undefined &&
      !(Array.isArray(options.validators) && options.validators.every((rule) => typeof rule === 'function')) &&
      'validators must be a list of functions or rule classes.',
    (type.kind === 'list' || type.kind === 'dictionary') && mistakeInChild(type.child),
    ...partsOf(type).map(mistakeInChild),
  );
}

/** The fields within a field, other than a list's or a dictionary's child. */
export function partsOf(type: FieldType): readonly Field[] {
  if (type.kind === 'composite') return type.parts;
  return type.kind === 'dictionary' && type.key ? [type.key] : [];
}

/** A user's field may have any option, but `write_only` is surely meant as `writeOnly`. */
function respeltOption(owner: string, options: object): string | undefined {
  const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();
  const meant = COMMON_OPTIONS.map(plain);
  const respelt = Object.entries(options).filter(([name]) => meant.includes(plain(name)));
  return unknownOption(owner, Object.fromEntries(respelt), COMMON_OPTIONS);
}

/** Checks options that are `true` or `false`. As text, `'false'` would count as true. */
export function badFlags(options: object, names: readonly string[]): string | undefined {
  const bad = names.find((name) => typeof (options as Row)[name] === 'string');
  return bad && `${bad} must be true or false, and not text.`;
}

export function badNames(option: string, names: unknown): string | false {
  return names !== undefined && !isListOfText(names) && `${option} must be a list of names.`;
}

function mistakeInChild(child: Field): string | undefined {
  const misplaced = PROPERTY_OPTIONS.find((name) => child.options[name] !== undefined);
  return misplaced ? `${misplaced} means nothing on a child field. Move it to the outer field.` : mistakeIn(child);
}

export function firstMistake(...mistakes: (string | false | undefined)[]): string | undefined {
  return mistakes.find((mistake): mistake is string => typeof mistake === 'string');
}

export function unknownOption(owner: string, options: object, known: readonly string[]): string | undefined {
  if (typeof options !== 'object' || options === null) return `${owner} takes its options as an object.`;
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  return unknown === undefined ? undefined : `${owner} has no option "${unknown}". ${suggest(unknown, known)}`;
}

/** Checks an option that is one of a few words. */
export function badChoice(name: string, value: unknown, choices: readonly string[]): string | undefined {
  if (value === undefined || choices.includes(value as string)) return undefined;
  return `${name} must be ${choices.map((choice) => `'${choice}'`).join(' or ')}.`;
}

/** Checks the options that a Validator and a class share. A misspelt `'reject'` would otherwise reject nothing. */
export function badPolicy({ unknown, naming }: { unknown?: string; naming?: string }): string | undefined {
  return firstMistake(
    badChoice('unknown', unknown, ['drop', 'reject']),
    badChoice('naming', naming, ['as-declared', 'snake_case']),
  );
}

export function misspeltCode(option: string, messages: object = {}): string | undefined {
  if (typeof messages !== 'object') return `${option} must be an object of texts by code.`;
  const key = Object.keys(messages ?? {}).find(
    (name) => name !== snakeCase(name) && Object.hasOwn(english, snakeCase(name)),
  );
  return key && `${option} is keyed by code. Write ${snakeCase(key)} for ${key}.`;
}

/** Checks options that count something. */
export function badCount(counts: Record<string, number | undefined>): string | undefined {
  const bad = Object.entries(counts).find(
    ([, count]) => count !== undefined && !(Number.isInteger(count) && count >= 0),
  );
  return bad && `${bad[0]} must be a whole number, 0 or more.`;
}

export function badLengths({ minLength, maxLength }: { minLength?: number; maxLength?: number }): string | undefined {
  return firstMistake(
    badCount({ minLength, maxLength }),
    (minLength ?? 0) > (maxLength ?? Infinity) && 'minLength is above maxLength, so nothing can pass. Swap them.',
  );
}

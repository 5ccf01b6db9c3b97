import type { Field } from '../contracts/field';
import { english } from '../errors/english';
import { snakeCase, suggest } from '../support/names';

const COMMON_OPTIONS = [
  ...['required', 'default', 'allowNull', 'readOnly', 'writeOnly', 'createOnly', 'when', 'name', 'source'],
  ...['validators', 'errorMessages', 'label', 'helpText'],
];

/** Options that only mean something on a property. */
const PROPERTY_OPTIONS = ['name', 'source', 'when', 'createOnly', 'readOnly', 'writeOnly'] as const;

/** What is wrong with a field's declaration, as a sentence that says how to fix it. */
export function mistakeIn({ type, options }: Field): string | undefined {
  const hasDefault = options.default !== undefined;
  return firstMistake(
    type.optionNames.includes('*')
      ? undefined
      : unknownOption(type.name, options, [...COMMON_OPTIONS, ...type.optionNames]),
    type.mistake,
    misspeltCode(options.errorMessages),
    options.readOnly && options.writeOnly && 'readOnly and writeOnly exclude each other. Keep one.',
    options.readOnly && options.required && 'a readOnly field takes no input. Remove required.',
    options.readOnly && options.createOnly && 'a readOnly field takes no input. Remove createOnly.',
    options.required && hasDefault && 'a required field never uses its default. Remove one of them.',
    options.default === null && !options.allowNull && type.kind !== 'hidden' && 'default is null. Add allowNull: true.',
    options.when !== undefined && typeof options.when !== 'function' && 'when must be a function of info.',
    options.name === '' && 'name is empty. Give the key on the wire, or remove it.',
    options.validators !== undefined &&
      !(Array.isArray(options.validators) && options.validators.every((rule) => typeof rule === 'function')) &&
      'validators must be a list of functions or rule classes.',
    (type.kind === 'list' || type.kind === 'dictionary') && mistakeInChild(type.child),
  );
}

function mistakeInChild(child: Field): string | undefined {
  const misplaced = PROPERTY_OPTIONS.find((name) => child.options[name] !== undefined);
  return misplaced ? `${misplaced} means nothing on a child field. Move it to the outer field.` : mistakeIn(child);
}

export function firstMistake(...mistakes: (string | false | undefined)[]): string | undefined {
  return mistakes.find((mistake): mistake is string => typeof mistake === 'string');
}

export function unknownOption(owner: string, options: object, known: readonly string[]): string | undefined {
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

function misspeltCode(messages: object = {}): string | undefined {
  const key = Object.keys(messages).find((name) => name !== snakeCase(name) && Object.hasOwn(english, snakeCase(name)));
  return key && `errorMessages is keyed by code. Write ${snakeCase(key)} for ${key}.`;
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

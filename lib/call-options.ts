import type { CallOptions, SaveOptions } from './core/contracts/settings';
import { originOf } from './core/engine/validated-rows';
import { DefinitionError } from './core/errors/definition-error';
import { badChoice, badFlags, badLengths } from './core/metadata/mistakes';
import { SETTINGS } from './core/plan/environment';
import { suggest } from './core/support/names';
import { isRecord, toList, type Row } from './core/support/objects';

/** Says what is wrong with the value of an option. */
type Check = (value: unknown, name: string, options: Row) => string | false | undefined;
type Checks = ReadonlyMap<string, Check>;

const anything: Check = () => undefined;
const flag: Check = (value, name, options) => typeof value !== 'boolean' && badFlags(options, [name]);
const text: Check = (value, name) => typeof value !== 'string' && value !== null && `${name} must be text.`;
const size: Check = (_value, _name, options) => badLengths(options);

/** Output takes these too, though it needs only some, since one object may serve a validation and its answer. */
export const CALL_OPTIONS: Checks = new Map<string, Check>([
  ['many', flag],
  ['partial', flag],
  ['form', flag],
  ['context', anything],
  ['instance', anything],
  ['store', anything],
  ['fields', anything],
  ['exclude', anything],
  ['action', text],
  ['locale', text],
  ['unknown', (value, name) => value !== 'reject' && badChoice(name, value, ['drop', 'reject'])],
  ['trace', (value) => Boolean(value) && typeof value !== 'function' && 'trace must be a function.'],
  ['allowEmpty', flag],
  ['minLength', size],
  ['maxLength', size],
]);

export const SCHEMA_OPTIONS: Checks = new Map<string, Check>([
  ...CALL_OPTIONS,
  ['io', (value, name) => badChoice(name, value, ['input', 'output'])],
  ['target', anything],
  ['ref', anything],
]);

/** Refuses an option that a call would otherwise pass over. One that is `undefined` says nothing. */
export function checkOptions(call: string, options: object, checks: Checks): void {
  for (const name in options) {
    const value = (options as Row)[name];
    if (value === undefined) continue;
    const check = checks.get(name);
    const mistake = check ? check(value, name, options as Row) : placeOf(name, [...checks.keys()]);
    if (mistake) throw new DefinitionError(`${call}: ${mistake}`);
  }
}

function placeOf(name: string, known: string[]): string {
  if (SETTINGS.includes(name)) return `${name} is a setting. Pass it to configure(), or to new Validator().`;
  if (name === 'extra') return 'extra is an option of save. Pass it there.';
  if (SCHEMA_OPTIONS.has(name) && !CALL_OPTIONS.has(name))
    return `${name} is an option of toJsonSchema. Pass it there.`;
  return `there is no option "${name}". ${suggest(name, known)}`;
}

/** The same, and the options of a validation that depend on each other. */
export function checkValidation(call: string, options: CallOptions): void {
  checkOptions(call, options, CALL_OPTIONS);
  if (options.many) return;
  const { minLength, maxLength, allowEmpty, instance } = options;
  const bound =
    minLength !== undefined
      ? 'minLength'
      : maxLength !== undefined
        ? 'maxLength'
        : allowEmpty === false && 'allowEmpty';
  if (bound) throw new DefinitionError(`${call}: ${bound} applies to a list. Add many: true.`);
  if (Array.isArray(instance))
    throw new DefinitionError(`${call}: instance is a list. Add many: true, or pass one object.`);
}

/** A save goes by the options of its validation. It may be given them again, but no others. */
export function checkSave(data: unknown, options: SaveOptions): void {
  const validated = originOf(toList(data)[0])?.run.options as Row | undefined;
  const asValidated: Check = (value, name) =>
    validated !== undefined &&
    (value || undefined) !== (validated[name] || undefined) &&
    `${name} is an option of validate. Pass it there.`;
  const checks = new Map<string, Check>([
    ['extra', (value) => Boolean(value) && !isRecord(value) && 'extra must be an object of values by attribute.'],
    ['store', anything],
  ]);
  for (const name of Object.keys(options))
    if (CALL_OPTIONS.has(name) && !checks.has(name)) checks.set(name, asValidated);
  checkOptions('save', options, checks);
}

import {
  dataOrThrow,
  explainIn,
  jsonSchemaIn,
  loadRelationsIn,
  saveIn,
  serializeAsyncIn,
  serializeIn,
  validateIn,
} from './calls';
import type { Settings } from './core/contracts/settings';
import { createEnvironment, type Environment } from './core/plan/environment';
import { getOrCreate } from './core/support/objects';
import { validatorOver, type Validator } from './validator';

let current = createEnvironment({});

/** Replaces the settings of the functions in this module. Those left out go back to their defaults. */
export function configure(settings: Settings): void {
  current = createEnvironment(settings === undefined ? {} : settings);
}

/** Checks input against a class, or checks an instance. Bad input gives a result, never an exception. */
export const validate = (async (subject: never, second?: unknown, options?: never) =>
  validateIn(current, subject, second, options, false)) as Validator['validate'];

/** Like `validate`, but throws a `DefinitionError` if a rule turns out to be async. */
export const validateSync = ((subject: never, second?: unknown, options?: never) =>
  validateIn(current, subject, second, options, true)) as Validator['validateSync'];

/** Like `validate`, but gives the data or rejects with a `ValidationError`. */
export const validateOrThrow = (async (subject: never, second?: unknown, options?: never) =>
  dataOrThrow(await validateIn(current, subject, second, options, false))) as Validator['validateOrThrow'];

/** Writes the declared, readable fields of any object, and nothing else. */
export const serialize = ((dto: never, object: never, options: never) =>
  serializeIn(current, dto, object, options)) as Validator['serialize'];

/** Loads what the class needs from the store and writes it, leaving the objects as they were. */
export const serializeAsync = ((dto: never, object: never, options: never) =>
  serializeAsyncIn(current, dto, object, options)) as Validator['serializeAsync'];

/** Stores what a successful validation returned, in one transaction. A lost race rejects with a `ValidationError`. */
export const save = ((data: never, options: never) => saveIn(current, data, options)) as Validator['save'];

/** Loads the relations that `serialize` will write and the objects lack, with one query per relation. */
export const loadRelations: Validator['loadRelations'] = (dto, objects, options) =>
  loadRelationsIn(current, dto, objects, options);

/** Lists every field, option and rule of a class, in the order in which they run. */
export const explain: Validator['explain'] = (dto, options) => explainIn(current, dto, options);

/** Describes a class's input or output as JSON Schema. */
export const toJsonSchema: Validator['toJsonSchema'] = (dto, options) => jsonSchemaIn(current, dto, options);

const validators = new WeakMap<Environment, Validator>();

export function defaultValidator(): Validator {
  return getOrCreate(validators, current, () => validatorOver(current));
}

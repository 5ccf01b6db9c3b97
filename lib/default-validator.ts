import type { Settings } from './contracts/settings';
import { Validator } from './validator';

let current = new Validator();

/** Replaces the settings of the functions in this module. Those left out go back to their defaults. */
export function configure(settings: Settings): void {
  current = new Validator(settings);
}

/** Checks input against a class, or checks an instance. Bad input gives a result, never an exception. */
export const validate = ((subject: never, second?: unknown, options?: never) =>
  current.validate(subject, second, options)) as Validator['validate'];

/** Like `validate`, but throws a `DefinitionError` if a rule turns out to be async. */
export const validateSync = ((subject: never, second?: unknown, options?: never) =>
  current.validateSync(subject, second, options)) as Validator['validateSync'];

/** Like `validate`, but gives the data or rejects with a `ValidationError`. */
export const validateOrThrow = ((subject: never, second?: unknown, options?: never) =>
  current.validateOrThrow(subject, second, options)) as Validator['validateOrThrow'];

/** Writes the declared, readable fields of any object, and nothing else. */
export const serialize = ((dto: never, object: never, options: never) =>
  current.serialize(dto, object, options)) as Validator['serialize'];

/** Stores what a successful validation returned, in one transaction. A lost race rejects with a `ValidationError`. */
export const save = ((data: never, options: never) => current.save(data, options)) as Validator['save'];

/** Loads the relations that `serialize` will write and the objects lack, with one query per relation. */
export const loadRelations: Validator['loadRelations'] = (dto, objects, options) =>
  current.loadRelations(dto, objects, options);

/** Lists every field, option and rule of a class, in the order in which they run. */
export const explain: Validator['explain'] = (dto, options) => current.explain(dto, options);

/** Describes a class's input or output as JSON Schema. */
export const toJsonSchema: Validator['toJsonSchema'] = (dto, options) => current.toJsonSchema(dto, options);

export function defaultValidator(): Validator {
  return current;
}

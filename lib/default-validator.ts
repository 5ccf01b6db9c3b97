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

/**
 * Sets the settings of `validate`, `serialize`, `save` and the other functions. Those left out go back to their
 * defaults. In Nest, `FieldwiseModule` takes the same settings.
 *
 * @example
 * ```ts
 * configure({ naming: 'snake_case', unknown: 'reject' });
 * ```
 */
export function configure(settings: Settings): void {
  current = createEnvironment(settings === undefined ? {} : settings);
}

/**
 * Checks input against a class, or checks an instance. Bad input gives a result with `errors`, never an exception.
 *
 * @example
 * ```ts
 * class SignUp {
 *   @EmailField() email!: string;
 * }
 * const result = await validate(SignUp, { email: 'ann@example.org' });
 * console.log(result.valid ? result.data.email : result.errors);
 * ```
 */
export const validate = (async (subject: never, second?: unknown, options?: never) =>
  validateIn(current, subject, second, options, false)) as Validator['validate'];

/**
 * Like `validate`, without a promise. It throws a `DefinitionError` if a rule turns out to be async.
 *
 * @example
 * ```ts
 * class Page {
 *   @IntegerField({ minValue: 1 }) page!: number;
 * }
 * validateSync(Page, { page: '2' }).data?.page; // 2
 * ```
 */
export const validateSync = ((subject: never, second?: unknown, options?: never) =>
  validateIn(current, subject, second, options, true)) as Validator['validateSync'];

/**
 * Like `validate`, but gives the data itself, or rejects with a `ValidationError`.
 *
 * @example
 * ```ts
 * class Rename {
 *   @CharField() name!: string;
 * }
 * const { name } = await validateOrThrow(Rename, { name: ' Ann ' }); // 'Ann'
 * ```
 */
export const validateOrThrow = (async (subject: never, second?: unknown, options?: never) =>
  dataOrThrow(await validateIn(current, subject, second, options, false))) as Validator['validateOrThrow'];

/**
 * Writes the declared, readable fields of any object, and nothing else. It sends no query; see `serializeAsync`.
 *
 * @example
 * ```ts
 * class UserDto {
 *   @CharField() name!: string;
 *   @CharField({ writeOnly: true }) password!: string;
 * }
 * serialize(UserDto, { name: 'Ann', password: 'a hash', role: 'admin' }); // { name: 'Ann' }
 * ```
 */
export const serialize = ((dto: never, object: never, options: never) =>
  serializeIn(current, dto, object, options)) as Validator['serialize'];

/**
 * Like `serialize`, but first fetches the relations, counts and computed values that the class needs, within the
 * caller's scopes. The objects stay as they were, so they can be cached and shared between callers.
 *
 * @example
 * ```ts
 * declare class ArticleDto {}
 * declare const articles: object[];
 * const output = await serializeAsync(ArticleDto, articles, { many: true, context: { userId: 7 } });
 * ```
 */
export const serializeAsync = ((dto: never, object: never, options: never) =>
  serializeAsyncIn(current, dto, object, options)) as Validator['serializeAsync'];

/**
 * Creates or updates the rows for what a successful validation returned, in one transaction, and gives them as stored.
 * A unique value that was taken meanwhile rejects with a `ValidationError`.
 *
 * @example
 * ```ts
 * declare class ArticleDto {}
 * const data = await validateOrThrow(ArticleDto, { title: 'Tides' });
 * const article = await save(data, { extra: { author: 7 } });
 * ```
 */
export const save = ((data: never, options: never) => saveIn(current, data, options)) as Validator['save'];

/**
 * Puts the relations that `serialize` will write on the objects themselves, with one query per relation. It also takes
 * the rows that are out of scope off them. `serializeAsync` does the same without changing the objects.
 *
 * @example
 * ```ts
 * declare class ArticleDto {}
 * declare const article: object;
 * await loadRelations(ArticleDto, article);
 * const output = serialize(ArticleDto, article);
 * ```
 */
export const loadRelations: Validator['loadRelations'] = (dto, objects, options) =>
  loadRelationsIn(current, dto, objects, options);

/**
 * Gives a text that lists every field, option and rule of a class, in the order in which they run.
 *
 * @example
 * ```ts
 * declare class SignUp {}
 * console.log(explain(SignUp));
 * ```
 */
export const explain: Validator['explain'] = (dto, options) => explainIn(current, dto, options);

/**
 * Describes a class as JSON Schema: its input by default, in draft 2020-12.
 *
 * @example
 * ```ts
 * declare class UserDto {}
 * const schema = toJsonSchema(UserDto, { io: 'output', target: 'openapi-3.0' });
 * ```
 */
export const toJsonSchema: Validator['toJsonSchema'] = (dto, options) => jsonSchemaIn(current, dto, options);

const validators = new WeakMap<Environment, Validator>();

export function defaultValidator(): Validator {
  return getOrCreate(validators, current, () => validatorOver(current));
}

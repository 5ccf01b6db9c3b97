import { checkOptions, SCHEMA_OPTIONS } from './call-options';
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
import type { JsonSchema } from './core/contracts/field';
import type {
  CallOptions,
  DataOf,
  OptionsOf,
  SaveOptions,
  SerializeOptions,
  Settings,
  ShapeOptions,
  ValidationResult,
} from './core/contracts/settings';
import type { SavedAs } from './core/contracts/saved-row';
import type { Result } from './core/engine/results';
import { describeShape, type DtoDescription } from './core/output/describe';
import type { JsonSchemaOptions } from './core/output/json-schema';
import { createEnvironment, NO_OPTIONS, type Environment } from './core/plan/environment';
import type { Class } from './core/support/objects';

/** JSON-ready output, keyed by wire name. */
export type Output = Record<string, unknown>;

/** Any object but a class. It tells `validate(instance)` from `validate(Dto, input)`. */
export type InstanceOnly<Dto> = Dto extends Class ? never : Dto;

/** Lets the wrappers and the Nest layer reach what users cannot. */
export let environmentOf: (validator: Validator) => Environment;

/** `validate` for the Nest layer: the result is a promise only if something had to wait for one. */
export function startValidation(
  validator: Validator,
  dto: Class,
  input: unknown,
  options: CallOptions,
): Result | Promise<Result> {
  return validateIn(environmentOf(validator), dto, input, options, false);
}

/** A Validator that shares the settings and the caches of an environment. */
export let validatorOver: (environment: Environment) => Validator;

/**
 * Validates, writes and saves DTOs under one set of settings. It keeps no state of any call, so one serves a whole
 * application. In Nest, inject the module's.
 *
 * @example
 * ```ts
 * declare const store: Store;
 * declare class BookDto {}
 * const validator = new Validator({ store, naming: 'snake_case' });
 * const book = await validator.save(await validator.validateOrThrow(BookDto, { title: 'Emma' }));
 * ```
 */
export class Validator {
  #environment: Environment;

  static {
    environmentOf = (validator) => validator.#environment;
    validatorOver = (environment) => {
      const validator = new this();
      validator.#environment = environment;
      return validator;
    };
  }

  /** Checks the settings, and throws a `DefinitionError` for one that it does not know. */
  constructor(settings: Settings = {}) {
    this.#environment = createEnvironment(settings);
  }

  /** Checks input against a class. Bad input gives a result, never an exception. */
  validate<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
    dto: Class<Dto>,
    input: unknown,
    options?: OptionsOf<Many, IsPartial>,
  ): Promise<ValidationResult<DataOf<Dto, Many, IsPartial>>>;
  /** Checks an instance of a class, read by property. */
  validate<Dto extends object, IsPartial extends boolean = false>(
    instance: InstanceOnly<Dto>,
    options?: OptionsOf<false, IsPartial>,
  ): Promise<ValidationResult<DataOf<Dto, false, IsPartial>>>;

  async validate(subject: object, second?: unknown, options?: CallOptions): Promise<Result> {
    return validateIn(this.#environment, subject, second, options, false);
  }

  /** Like `validate`, but throws a `DefinitionError` if a rule turns out to be async. */
  validateSync<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
    dto: Class<Dto>,
    input: unknown,
    options?: OptionsOf<Many, IsPartial>,
  ): ValidationResult<DataOf<Dto, Many, IsPartial>>;
  /** Like `validate` of an instance, without a promise. */
  validateSync<Dto extends object, IsPartial extends boolean = false>(
    instance: InstanceOnly<Dto>,
    options?: OptionsOf<false, IsPartial>,
  ): ValidationResult<DataOf<Dto, false, IsPartial>>;
  validateSync(subject: object, second?: unknown, options?: CallOptions): Result {
    return validateIn(this.#environment, subject, second, options, true) as Result;
  }

  /** Like `validate`, but gives the data or rejects with a `ValidationError`. */
  validateOrThrow<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
    dto: Class<Dto>,
    input: unknown,
    options?: OptionsOf<Many, IsPartial>,
  ): Promise<DataOf<Dto, Many, IsPartial>>;
  /** Like `validate` of an instance, but gives the data or rejects with a `ValidationError`. */
  validateOrThrow<Dto extends object, IsPartial extends boolean = false>(
    instance: InstanceOnly<Dto>,
    options?: OptionsOf<false, IsPartial>,
  ): Promise<DataOf<Dto, false, IsPartial>>;
  async validateOrThrow(subject: object, second?: unknown, options?: CallOptions): Promise<unknown> {
    return dataOrThrow(await validateIn(this.#environment, subject, second, options, false));
  }

  /** Writes the declared, readable fields of each object, and nothing else. It sends no query. */
  serialize(dto: Class, objects: Iterable<object>, options: SerializeOptions & { many: true }): Output[];
  /** Writes the declared, readable fields of any object, and nothing else. It sends no query. */
  serialize(dto: Class, object: object, options?: SerializeOptions & { many?: false }): Output;
  /** Writes one object, or under `many` a list of them. */
  serialize(dto: Class, object: object, options: SerializeOptions): Output | Output[];
  serialize(dto: Class, object: object, options?: SerializeOptions): unknown {
    return serializeIn(this.#environment, dto, object, options);
  }

  /**
   * Fetches the relations, counts and computed values of all objects together, and writes them. They stay as they were.
   */
  serializeAsync(dto: Class, objects: Iterable<object>, options: SerializeOptions & { many: true }): Promise<Output[]>;
  /**
   * Fetches the relations, counts and computed values that the class needs, and writes the object. It stays as it was.
   */
  serializeAsync(dto: Class, object: object, options?: SerializeOptions & { many?: false }): Promise<Output>;
  /** Fetches what the class needs and writes one object, or under `many` a list of them. */
  serializeAsync(dto: Class, object: object, options: SerializeOptions): Promise<Output | Output[]>;
  serializeAsync(dto: Class, object: object, options?: SerializeOptions): Promise<unknown> {
    return serializeAsyncIn(this.#environment, dto, object, options);
  }

  /** Stores the rows that a validation with `many` returned, all or none, and gives them as their model's rows. */
  save<Stored = Record<string, unknown>>(
    data: readonly (object & SavedAs<Stored>)[],
    options?: SaveOptions,
  ): Promise<Stored[]>;
  /** Stores the rows that a validation with `many` returned, all or none. The type argument names what they are. */
  save<Stored = Record<string, unknown>>(data: readonly object[], options?: SaveOptions): Promise<Stored[]>;
  /**
   * Creates or updates the row for what a successful validation returned, in one transaction, and gives it as stored. A
   * unique value that was taken meanwhile rejects with a `ValidationError`.
   */
  save<Stored = Record<string, unknown>>(data: object & SavedAs<Stored>, options?: SaveOptions): Promise<Stored>;
  /** Stores what a successful validation returned, in one transaction. The type argument names the stored row. */
  save<Stored = Record<string, unknown>>(data: object, options?: SaveOptions): Promise<Stored>;
  save(data: object, options?: SaveOptions): Promise<unknown> {
    return saveIn(this.#environment, data, options);
  }

  /** Puts the relations that `serialize` will write on the objects themselves, with one query per relation. */
  loadRelations(dto: Class, objects: object, options?: SerializeOptions): Promise<void> {
    return loadRelationsIn(this.#environment, dto, objects, options);
  }

  /** Lists every field, option and rule of a class, in the order in which they run. */
  explain(dto: Class, options?: ShapeOptions): string {
    return explainIn(this.#environment, dto, options);
  }

  /** Describes a class's input or output as JSON Schema. */
  toJsonSchema(dto: Class, options?: JsonSchemaOptions): JsonSchema {
    return jsonSchemaIn(this.#environment, dto, options);
  }

  /** Whether a value is a class with fields. */
  isDto(type: unknown): type is Class {
    return this.#environment.shapes.isDto(type);
  }

  /** The model and fields of a class, for integrations. */
  describe(dto: Class, options: ShapeOptions = NO_OPTIONS): DtoDescription {
    checkOptions('describe', options, SCHEMA_OPTIONS);
    return describeShape(this.#environment.shapes.forCall(dto, options));
  }

  /** The first of these language tags that there are messages for. */
  pickLocale(tags: readonly string[]): string | undefined {
    return tags.find((tag) => this.#environment.languages.serves(tag));
  }
}

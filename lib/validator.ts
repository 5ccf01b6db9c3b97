import { CALL_OPTIONS, checkOptions, checkSave, checkValidation, SCHEMA_OPTIONS } from './call-options';
import type { JsonSchema } from './contracts/field';
import type {
  CallOptions,
  DataOf,
  OptionsOf,
  SaveOptions,
  SerializeOptions,
  Settings,
  ShapeOptions,
  ValidationResult,
} from './contracts/settings';
import { execute, type Result } from './engine/execute';
import { Run } from './engine/run';
import { DefinitionError } from './errors/definition-error';
import { errorFor } from './errors/validation-error';
import { describeShape, type DtoDescription } from './output/describe';
import { explainWith } from './output/explain';
import { jsonSchemaOf, type JsonSchemaOptions } from './output/json-schema';
import { serializeWith } from './output/serialize';
import { createEnvironment, type Environment } from './plan/environment';
import { loadRelationsWith } from './store/load-relations';
import { saveWith } from './store/save';
import { isPlainObject, isRecord, type Class } from './support/objects';
import { kindOf } from './support/values';

/** JSON-ready output, keyed by wire name. */
export type Output = Record<string, unknown>;

/** Any object but a class. */
export type InstanceOnly<Dto> = Dto extends Class ? never : Dto;

const NO_OPTIONS: CallOptions = Object.freeze({});

/** Lets the wrappers and the Nest layer reach what users cannot. */
export let environmentOf: (validator: Validator) => Environment;

/** `validate` for the Nest layer: the result is a promise only if something had to wait for one. */
export let startValidation: (
  validator: Validator,
  dto: Class,
  input: unknown,
  options: CallOptions,
) => Result | Promise<Result>;

/** Validates, writes and saves DTOs under one set of settings. It keeps no state of any call. */
export class Validator {
  readonly #environment: Environment;

  static {
    environmentOf = (validator) => validator.#environment;
    startValidation = (validator, dto, input, options) => validator.#start(dto, input, options, false);
  }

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
    return this.#start(subject, second, options, false);
  }

  /** Like `validate`, but throws a `DefinitionError` if a rule turns out to be async. */
  validateSync<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
    dto: Class<Dto>,
    input: unknown,
    options?: OptionsOf<Many, IsPartial>,
  ): ValidationResult<DataOf<Dto, Many, IsPartial>>;
  validateSync<Dto extends object, IsPartial extends boolean = false>(
    instance: InstanceOnly<Dto>,
    options?: OptionsOf<false, IsPartial>,
  ): ValidationResult<DataOf<Dto, false, IsPartial>>;
  validateSync(subject: object, second?: unknown, options?: CallOptions): Result {
    return this.#start(subject, second, options, true) as Result;
  }

  /** Like `validate`, but gives the data or rejects with a `ValidationError`. */
  validateOrThrow<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false>(
    dto: Class<Dto>,
    input: unknown,
    options?: OptionsOf<Many, IsPartial>,
  ): Promise<DataOf<Dto, Many, IsPartial>>;
  validateOrThrow<Dto extends object, IsPartial extends boolean = false>(
    instance: InstanceOnly<Dto>,
    options?: OptionsOf<false, IsPartial>,
  ): Promise<DataOf<Dto, false, IsPartial>>;
  async validateOrThrow(subject: object, second?: unknown, options?: CallOptions): Promise<unknown> {
    const result = await this.#start(subject, second, options, false);
    if (!result.valid) throw errorFor(result);
    return result.data;
  }

  /** Writes the declared, readable fields of any object, and nothing else. */
  serialize(dto: Class, objects: Iterable<object>, options: SerializeOptions & { many: true }): Output[];
  serialize(dto: Class, object: object, options?: SerializeOptions & { many?: false }): Output;
  serialize(dto: Class, object: object, options: SerializeOptions): Output | Output[];
  serialize(dto: Class, object: object, options: SerializeOptions = NO_OPTIONS): unknown {
    if (options !== NO_OPTIONS) checkOptions('serialize', options, CALL_OPTIONS);
    return serializeWith(this.#environment, this.#environment.shapes.forCall(dto, options), object, options);
  }

  /** Stores what a successful validation returned, in one transaction. A lost race rejects with a `ValidationError`. */
  save<Stored = Record<string, unknown>>(data: readonly object[], options?: SaveOptions): Promise<Stored[]>;
  save<Stored = Record<string, unknown>>(data: object, options?: SaveOptions): Promise<Stored>;
  async save(data: object, options: SaveOptions = {}): Promise<unknown> {
    checkSave(data, options);
    return saveWith(this.#environment, data, options);
  }

  /** Loads the relations that `serialize` will write and the objects lack, with one query per relation. */
  async loadRelations(dto: Class, objects: object, options: SerializeOptions = NO_OPTIONS): Promise<void> {
    checkOptions('loadRelations', options, CALL_OPTIONS);
    await loadRelationsWith(this.#environment, this.#environment.shapes.forCall(dto, options), objects, options);
  }

  /** Lists every field, option and rule of a class, in the order in which they run. */
  explain(dto: Class, options: ShapeOptions = NO_OPTIONS): string {
    checkOptions('explain', options, SCHEMA_OPTIONS);
    return explainWith(this.#environment.shapes, dto, options);
  }

  /** Describes a class's input or output as JSON Schema. */
  toJsonSchema(dto: Class, options: JsonSchemaOptions = {}): JsonSchema {
    checkOptions('toJsonSchema', options, SCHEMA_OPTIONS);
    return jsonSchemaOf(this.#environment, dto, options);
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

  #start(subject: object, second: unknown, third: CallOptions | undefined, isSync: boolean): Result | Promise<Result> {
    const environment = this.#environment;
    const isClass = typeof subject === 'function';
    const dto = isClass ? (subject as Class) : classOf(subject);
    const options = (isClass ? third : (second as CallOptions | undefined)) ?? NO_OPTIONS;
    if (!isClass && isPlainObject(third))
      throw new DefinitionError(
        `Expected a DTO class, and got an instance. Call validate(${dto.name}, input, { instance }).`,
      );
    if (options !== NO_OPTIONS) checkValidation('validate', options);
    const shape = options === NO_OPTIONS ? environment.shapes.of(dto) : environment.shapes.forCall(dto, options);
    return execute(new Run(environment, options, isSync), shape, isClass ? second : subject);
  }
}

function classOf(instance: unknown): Class {
  // Read from the prototype, since the instance may have an own key of that name.
  const prototype = isRecord(instance) ? (Object.getPrototypeOf(instance) as object | null) : null;
  if (prototype instanceof Object || (prototype && !isPlainObject(instance))) return prototype.constructor as Class;
  const given = isRecord(instance) ? 'a plain object' : kindOf(instance);
  throw new DefinitionError(`Expected a DTO class or an instance of one, and got ${given}. Call validate(Dto, input).`);
}

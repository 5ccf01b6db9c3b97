import { CALL_OPTIONS, checkOptions } from './call-options';
import type { CallOptions, DataOf, OptionsOf, ValidationResult } from './core/contracts/settings';
import type { SavedRow } from './core/contracts/saved-row';
import { defaultValidator } from './default-validator';
import { DefinitionError } from './core/errors/definition-error';
import type { ErrorMap } from './core/errors/issue';
import { errorFor } from './core/errors/validation-error';
import { unknownOption } from './core/metadata/mistakes';
import { storeFor } from './core/plan/environment';
import type { Class } from './core/support/objects';
import { environmentOf, type Output, type Validator } from './validator';

/** The options of a `Serializer`: those of a validation, with its input. */
export type SerializerOptions<Many extends boolean, IsPartial extends boolean> = OptionsOf<Many, IsPartial> & {
  /** The input to validate. */
  data?: unknown;
  /** By default the one that `configure` sets. */
  validator?: Validator;
};

/**
 * One request's validation, save and output as an object, in the manner of Django REST Framework.
 *
 * @example
 * ```ts
 * declare class BookDto {}
 * const serializer = new Serializer(BookDto, { data: { title: 'Emma' } });
 * if (await serializer.isValid()) await serializer.save();
 * ```
 */
export class Serializer<Dto extends object, Many extends boolean = false, IsPartial extends boolean = false> {
  /** The input as it was given in `data`. */
  readonly initialData: unknown;
  readonly #dto: Class<Dto>;
  readonly #validator: Validator;
  readonly #options: CallOptions;
  readonly #hasInput: boolean;
  #instance: object | undefined;
  #validation: Promise<ValidationResult<unknown>> | undefined;
  #result: ValidationResult<unknown> | undefined;
  #isSaved = false;

  /** Takes `data` to validate, an `instance` to write out, or both for an update. */
  constructor(dto: Class<Dto>, options: SerializerOptions<Many, IsPartial> = {}) {
    const { data, validator = defaultValidator(), ...callOptions } = options;
    checkOptions(`Serializer(${dto.name})`, callOptions, CALL_OPTIONS);
    this.initialData = data;
    this.#dto = dto;
    this.#validator = validator;
    this.#options = callOptions;
    this.#hasInput = 'data' in options;
    this.#instance = options.instance ?? undefined;
  }

  /** The stored object: the one given, or the one that `save` made. */
  get instance(): object | undefined {
    return this.#instance;
  }

  /** Validates once, however often it is called. */
  async isValid(options: { raiseException?: boolean } = {}): Promise<boolean> {
    const mistake = unknownOption('isValid()', options, ['raiseException']);
    if (mistake) throw this.#misuse(mistake);
    if (!this.#hasInput) throw this.#misuse('isValid() has nothing to check. Pass { data } to the constructor first.');
    this.#result = await (this.#validation ??= this.#validator.validate(this.#dto, this.initialData, this.#options));
    if (!this.#result.valid && options.raiseException) throw errorFor(this.#result);
    return this.#result.valid;
  }

  /** The converted input. It throws unless `isValid()` has given `true`. */
  get validatedData(): DataOf<Dto, Many, IsPartial> {
    return this.#validData('validatedData') as DataOf<Dto, Many, IsPartial>;
  }

  /** The error map, which is empty for valid input. It throws before `isValid()`. */
  get errors(): ErrorMap<DataOf<Dto, Many, IsPartial>> {
    return this.#resultFor('errors').errors as ErrorMap<DataOf<Dto, Many, IsPartial>>;
  }

  /** Stores the validated data, with `extra` laid over it. */
  async save<Stored = Many extends true ? SavedRow<Dto>[] : SavedRow<Dto>>(extra?: object): Promise<Stored> {
    const data = this.#validData('save()');
    if (this.#isSaved)
      throw this.#misuse('save() has run already. Make a new Serializer with the instance to update it.');
    this.#isSaved = true;
    try {
      this.#instance = await this.#validator.save<object>(data, { extra });
    } catch (error) {
      this.#isSaved = false;
      throw error;
    }
    const store = storeFor(environmentOf(this.#validator), this.#options);
    if (store?.load) await this.#validator.loadRelations(this.#dto, this.#instance, { ...this.#options, store });
    return this.#instance as Stored;
  }

  /** The output of the stored object, or of the validated data if there is none. */
  get data(): Many extends true ? Output[] : Output {
    const validated = this.#hasInput ? this.#validData('data') : undefined;
    const object = this.#instance ?? validated;
    if (!object)
      throw this.#misuse('data has nothing to write. Pass { instance } or { data } to the constructor first.');
    const partial = this.#instance === undefined && this.#options.partial;
    return this.#validator.serialize(this.#dto, object, { ...this.#options, partial }) as Many extends true
      ? Output[]
      : Output;
  }

  #resultFor(member: string): ValidationResult<unknown> {
    if (!this.#result) throw this.#misuse(`call "await isValid()" first, and then use ${member}.`);
    return this.#result;
  }

  #validData(member: string): object {
    const result = this.#resultFor(member);
    if (!result.valid)
      throw this.#misuse(`${member} needs valid input. Check what isValid() returns first, and read errors.`);
    return result.data as object;
  }

  #misuse(advice: string): DefinitionError {
    return new DefinitionError(`Serializer(${this.#dto.name}): ${advice}`);
  }
}

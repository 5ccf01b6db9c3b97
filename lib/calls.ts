// What a Validator's methods and the package's own functions both do. As functions, the unused ones leave a bundle.
import { CALL_OPTIONS, checkOptions, checkSave, checkValidation, SCHEMA_OPTIONS } from './call-options';
import type { JsonSchema } from './core/contracts/field';
import type { CallOptions, SaveOptions, SerializeOptions, ShapeOptions } from './core/contracts/settings';
import { execute } from './core/engine/execute';
import type { Result } from './core/engine/results';
import { DefinitionError } from './core/errors/definition-error';
import { errorFor } from './core/errors/validation-error';
import { explainWith } from './core/output/explain';
import { jsonSchemaOf, type JsonSchemaOptions } from './core/output/json-schema';
import { serializeWith } from './core/output/serialize';
import { NO_OPTIONS, type Environment } from './core/plan/environment';
import { OutputLoader } from './data/loading/output-loader';
import { saveWith } from './data/save/save';
import { isPlainObject, isRecord, type Class } from './core/support/objects';
import { kindOf } from './core/support/values';

/** Takes a class, input and options, or an instance and options. Gives a promise only if something had to wait. */
export function validateIn(
  environment: Environment,
  subject: object,
  second: unknown,
  third: CallOptions | undefined,
  isSync: boolean,
): Result | Promise<Result> {
  if (typeof subject !== 'function')
    return validateInstance(environment, subject, second as CallOptions, third, isSync);
  if (third === undefined || third === null)
    return execute(environment, environment.shapes.of(subject as Class), second, NO_OPTIONS, isSync);
  checkValidation('validate', third);
  return execute(environment, environment.shapes.forCall(subject as Class, third), second, third, isSync);
}

function validateInstance(
  environment: Environment,
  instance: object,
  options: CallOptions | undefined,
  extra: unknown,
  isSync: boolean,
): Result | Promise<Result> {
  const dto = classOf(instance);
  if (!isPlainObject(extra)) return validateIn(environment, dto, instance, options, isSync);
  throw new DefinitionError(
    `Expected a DTO class, and got an instance. Call validate(${dto.name}, input, { instance }).`,
  );
}

function classOf(instance: unknown): Class {
  // Read from the prototype, since the instance may have an own key of that name.
  const prototype = isRecord(instance) ? (Object.getPrototypeOf(instance) as object | null) : null;
  const isOfClass = prototype instanceof Object || (prototype && !isPlainObject(instance));
  if (isOfClass && typeof prototype.constructor === 'function') return prototype.constructor as Class;
  const given = isRecord(instance) ? 'a plain object' : kindOf(instance);
  throw new DefinitionError(`Expected a DTO class or an instance of one, and got ${given}. Call validate(Dto, input).`);
}

export function dataOrThrow(result: Result): unknown {
  if (!result.valid) throw errorFor(result);
  return result.data;
}

export function serializeIn(
  environment: Environment,
  dto: Class,
  object: object,
  options: SerializeOptions = NO_OPTIONS,
): unknown {
  if (options !== NO_OPTIONS) checkOptions('serialize', options, CALL_OPTIONS);
  return serializeWith(environment, environment.shapes.forCall(dto, options), object, options);
}

export async function serializeAsyncIn(
  environment: Environment,
  dto: Class,
  object: object,
  options: SerializeOptions = NO_OPTIONS,
): Promise<unknown> {
  checkOptions('serializeAsync', options, CALL_OPTIONS);
  return new OutputLoader(environment, environment.shapes.forCall(dto, options), options).write(object);
}

export async function saveIn(environment: Environment, data: object, options: SaveOptions = {}): Promise<unknown> {
  checkSave(data, options);
  return saveWith(environment, data, options);
}

export async function loadRelationsIn(
  environment: Environment,
  dto: Class,
  objects: object,
  options: SerializeOptions = NO_OPTIONS,
): Promise<void> {
  checkOptions('loadRelations', options, CALL_OPTIONS);
  await new OutputLoader(environment, environment.shapes.forCall(dto, options), options).loadInto(objects);
}

export function explainIn({ shapes }: Environment, dto: Class, options: ShapeOptions = NO_OPTIONS): string {
  checkOptions('explain', options, SCHEMA_OPTIONS);
  return explainWith(shapes, dto, options);
}

export function jsonSchemaIn(environment: Environment, dto: Class, options: JsonSchemaOptions = {}): JsonSchema {
  checkOptions('toJsonSchema', options, SCHEMA_OPTIONS);
  return jsonSchemaOf(environment, dto, options);
}

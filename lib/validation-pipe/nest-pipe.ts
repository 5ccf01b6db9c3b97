// What is known of Nest's own pipe, whose steps differ from version to version.
import { ValidationPipe, type ArgumentMetadata, type Type, type ValidationError } from '@nestjs/common';
import type { ClassTransformOptions } from 'class-transformer';
import type { ValidatorOptions } from 'class-validator';

/** The protected members of Nest's pipe. The optional ones came with later releases. */
export interface PipeMembers {
  isTransformEnabled: boolean;
  validatorOptions: ValidatorOptions;
  transformOptions: ClassTransformOptions | undefined;
  expectedType: Type | undefined;
  exceptionFactory(errors: ValidationError[]): unknown;
  toValidate(metadata: ArgumentMetadata): boolean;
  transformPrimitive(value: unknown, metadata: ArgumentMetadata): unknown;
  toEmptyIfNil(value: unknown, metatype: Type): unknown;
  stripProtoKeys(value: unknown): void;
  validate(object: object, options: ValidatorOptions): ValidationError[] | Promise<ValidationError[]>;
  closeArrayGaps?(value: unknown): void;
  findNestedBinaryValues?(object: object): ValidationError[];
  stripParentErrorValues?(errors: ValidationError[]): void;
}

/** The methods that Nest calls on the way to `validate`. They do nothing to plain data, unless a subclass has its own. */
const PREPARING_METHODS = [
  ...['toEmptyIfNil', 'closeArrayGaps', 'isPrimitive', 'isBinary', 'stripProtoKeys'],
  ...['findNestedBinaryValues', 'toNestedBinaryError'],
];

export function overrides(pipe: object, method: string): boolean {
  return Reflect.get(pipe, method) !== Reflect.get(ValidationPipe.prototype, method);
}

export function preparesItsOwnWay(pipe: object): boolean {
  return PREPARING_METHODS.some((method) => overrides(pipe, method));
}

/** What the installed version does that others do not. */
export interface NestSteps {
  /** What it adds to `validationError`, if it adds anything. */
  readonly errorDefaults: ValidatorOptions['validationError'];
  readonly closesGapsInInstance: boolean;
}

/** Watches Nest's `transform` at work on a stand-in. Constructing a pipe would change the packages that all pipes use. */
export async function observeNestSteps(): Promise<NestSteps> {
  class Empty {}
  let errorDefaults: NestSteps['errorDefaults'];
  let closesGapsInInstance = false;
  const watcher: Partial<PipeMembers> = {
    isTransformEnabled: true,
    validatorOptions: {},
    closeArrayGaps: (value) => void (closesGapsInInstance ||= value instanceof Empty),
    validate(_, options) {
      errorDefaults = options.validationError;
      return [];
    },
  };
  const standIn = Object.setPrototypeOf(watcher, ValidationPipe.prototype) as ValidationPipe;
  await standIn.transform({}, { type: 'body', metatype: Empty });
  return { errorDefaults, closesGapsInInstance };
}

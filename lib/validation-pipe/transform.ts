// The steps of Nest's `transform`. They are functions, so that no method of a subclass can collide with them.
import { Logger, type ArgumentMetadata, type Type, type ValidationError } from '@nestjs/common';
import { instanceToPlain } from 'class-transformer';
import type { ValidatorOptions } from 'class-validator';
import {
  environmentFor,
  mayHoldGapsOrBytes,
  OwnRules,
  quickPlainOf,
  reachOf,
  type PipeCall,
} from '../class-validator/pipe';
import { moduleCall } from '../nest/state';
import { observeNestSteps, type NestSteps, type PipeMembers } from './nest-pipe';

let nestSteps: NestSteps | undefined;

/** The instances on their way to `validate` whose class has decorators of fieldwise. */
export const ownRulesOf = new WeakMap<object, OwnRules>();

/** The module's validator with the context of the request, or else the settings of `configure`. */
export async function callOf({ transformOptions }: PipeMembers, form = false): Promise<PipeCall> {
  const call = moduleCall();
  return {
    environment: environmentFor(call?.validator),
    options: { ...(await call?.options), form },
    transformOptions,
  };
}

/** Goes on from the instance that the quick builder has made of plain data. */
export async function checkBuilt(pipe: PipeMembers, value: unknown, instance: object): Promise<unknown> {
  const validatorOptions = currentOptionsOf(pipe);
  const steps = (nestSteps ??= await observeNestSteps());
  let errors: ValidationError[] = [];
  // A @Transform function may have given anything.
  if (mayHoldGapsOrBytes(instance)) {
    if (steps.closesGapsInInstance) pipe.closeArrayGaps!(instance);
    errors = pipe.findNestedBinaryValues?.(instance) ?? [];
  }
  if (errors.length === 0) errors = await pipe.validate(instance, withErrorDefaults(validatorOptions, steps));
  if (errors.length > 0) throw await exceptionFor(pipe, errors);
  return pipe.isTransformEnabled ? instance : untransformed(pipe, value, instance);
}

/** A class with decorators of fieldwise, which Nest's own code would not run. */
export async function checkWithOwnRules(
  pipe: PipeMembers,
  given: unknown,
  dto: Type,
  { type }: ArgumentMetadata,
): Promise<unknown> {
  const validatorOptions = currentOptionsOf(pipe);
  const call = await callOf(pipe, type === 'query' || type === 'param');
  const options = withErrorDefaults(validatorOptions, (nestSteps ??= await observeNestSteps()));
  const value = pipe.toEmptyIfNil(given, dto);
  pipe.closeArrayGaps?.(value);
  pipe.stripProtoKeys(value);
  const rules = new OwnRules(dto, value, call);
  const instance = rules.build(options);
  ownRulesOf.set(instance, rules);
  const errors = await pipe.validate(instance, options);
  ownRulesOf.delete(instance);
  if (errors.length > 0) throw await exceptionFor(pipe, errors);
  // The input of a field is not its value, and may hold keys that are read-only.
  if (pipe.isTransformEnabled || reachOf(dto).hasFields) return rules.data;
  return value === given ? untransformed(pipe, value, rules.data as object) : given;
}

/** A copy, taken before any wait: a subclass may set the options for one parameter, and Nest starts all at once. */
function currentOptionsOf(pipe: PipeMembers): ValidatorOptions {
  return { ...pipe.validatorOptions };
}

function withErrorDefaults(validatorOptions: ValidatorOptions, { errorDefaults }: NestSteps): ValidatorOptions {
  if (!errorDefaults) return validatorOptions;
  const validationError = { ...errorDefaults, ...validatorOptions.validationError };
  // Several times faster than a spread that is followed by a key.
  return Object.assign({}, validatorOptions, { validationError });
}

function exceptionFor(pipe: PipeMembers, errors: ValidationError[]): unknown {
  if (pipe.validatorOptions.validationError?.value === undefined) pipe.stripParentErrorValues?.(errors);
  return pipe.exceptionFactory(errors);
}

/** Without `transform`, Nest gives the input, or a plain copy of the instance if class-validator was given an option. */
function untransformed({ validatorOptions, transformOptions }: PipeMembers, value: unknown, instance: object): unknown {
  if (Object.keys(validatorOptions).length <= 1) return value;
  return quickPlainOf(instance, transformOptions) ?? instanceToPlain(instance, transformOptions);
}

const warned = new Set<string>();

export function warnOnce(warning: string): void {
  if (!warned.has(warning)) new Logger('Fieldwise').warn(warning);
  warned.add(warning);
}

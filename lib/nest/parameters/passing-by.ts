// A ValidationPipe would copy the data that the module has validated, and under `whitelist` empty it. Nest has no way
// to take a pipe off one parameter, so the pipe itself is told. This is the one change that the module makes to an
// object of the application's. Outside a request that a module serves, the pipe does what it always did.
import { AsyncLocalStorage } from 'node:async_hooks';
import { ParseArrayPipe, ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import type { Validator } from '../../index';
import type { DtoClass } from '../options';
import { hasOwnRules, hasTransforms, shapeOf } from '../shapes';
import { cooperatingPipes, currentRequest, validatedData, type RequestState, type Runtime } from '../state';
import { classValidatorProperties, isFieldwiseValidationPipe, typeNamedBy } from './other-pipes';
import { isDescribedBy } from './parameter';

/** The classes that a running pipe must not check its value as. A subclass may choose another, after an await too. */
const passing = new AsyncLocalStorage<{ pipe: object; classes: unknown[] }>();

interface Methods {
  transform: (this: object, value: unknown, metadata: ArgumentMetadata) => unknown;
  toValidate: (this: object, metadata: ArgumentMetadata) => boolean;
}

/** Lets a `ValidationPipe` or a `ParseArrayPipe` pass by what the module validates. `host` is given for a global one. */
export function cooperate(pipe: unknown, host: Runtime | undefined): void {
  if (!(pipe instanceof ValidationPipe || pipe instanceof ParseArrayPipe) || !Object.isExtensible(pipe)) return;
  const isKnown = cooperatingPipes.has(pipe);
  cooperatingPipes.set(pipe, host ?? cooperatingPipes.get(pipe));
  if (isKnown) return;

  const { transform, toValidate } = pipe as unknown as Methods;
  const override = <Name extends keyof Methods>(name: Name, value: Methods[Name]): unknown =>
    Object.defineProperty(pipe, name, { value, writable: true, configurable: true });
  override('transform', function (value, metadata) {
    const classes = classesPassedBy(this, value, metadata);
    const run = (): unknown => transform.call(this, value, metadata);
    if (pipe instanceof ParseArrayPipe) return classes.includes(typeNamedBy(this)) ? Promise.resolve(value) : run();
    return classes.length > 0 ? passing.run({ pipe: this, classes }, run) : run();
  });
  if (pipe instanceof ValidationPipe) {
    override('toValidate', function (metadata) {
      const running = passing.getStore();
      return (
        !(running?.pipe === this && running.classes.includes(metadata.metatype)) && toValidate.call(this, metadata)
      );
    });
  }
}

function classesPassedBy(pipe: object, value: unknown, metadata: ArgumentMetadata): unknown[] {
  const state = currentRequest.getStore();
  const host = cooperatingPipes.get(pipe);
  if (state) host?.adopt(state);
  const validator = (state?.runtime ?? host)?.validator;
  if (!validator) return [];
  const passed: unknown[] = [];
  const validated = state && classValidated(pipe, value, metadata, state, validator);
  if (validated) passed.push(validated);
  const type = typeNamedBy(pipe) ?? metadata.metatype;
  if (type === validated || !validator.isDto(type)) return passed;

  const isUnplannedData = !state?.plan && value instanceof type && validatedData.has(value);
  // In a class of fields alone, Nest's pipe has nothing to check, and would only empty the value.
  const canCheck = isFieldwiseValidationPipe(pipe) || classValidatorProperties(type).length > 0;
  if (isUnplannedData || (!canCheck && !shapeOf(validator, type).plugin)) passed.push(type);
  return passed;
}

/** The class as which the module validates this parameter in this request, unless the value is no longer that one. */
function classValidated(
  pipe: object,
  value: unknown,
  metadata: ArgumentMetadata,
  { plan, readings }: RequestState,
  validator: Validator,
): DtoClass | undefined {
  const isSameValue = readings?.find(({ data }) => data === value && typeof value === 'object');
  const reader = plan?.readers.find(({ parameter }) => isDescribedBy(parameter, metadata)) ?? isSameValue?.reader;
  const reading = readings?.findLast((candidate) => candidate.reader === reader);
  // Without a reading, this pipe stands before the module's.
  if (!reader || !reading) return reader?.dto;

  // A pipe in between has made another value. A second meeting is a call by the handler, with a value of its own.
  const isFirstMeeting = !reading.passedBy?.has(pipe);
  (reading.passedBy ??= new Set()).add(pipe);
  if (value === reading.data || value === reading.input) return reader.dto;
  const isHarmedByCheck = hasOwnRules(validator, reader.dto) || hasTransforms(validator, reader.dto);
  return isFirstMeeting && isHarmedByCheck ? reader.dto : undefined;
}

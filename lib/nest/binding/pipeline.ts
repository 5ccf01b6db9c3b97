import * as common from '@nestjs/common';
import { ValidationError } from '../../index';
import { metadataOf } from '../options';
import { castFor, passesBy } from '../parameters/other-pipes';
import type { Argument } from '../parameters/parameter';
import { FieldwisePipe, readOnce } from '../parameters/pipe';
import { instanceOf } from '../routes';
import { currentRequest, type Reader, type Runtime } from '../state';
import { toHttpException } from '../transports';
import { EnhancerToken, ModuleEnhancer, type PlannedRoute } from './enhancer';

type Pipe = common.PipeTransform<unknown, unknown>;

/** Nest's numbers for the kinds of parameter that it runs no pipe on, such as `@Req()` and `@Headers()`. */
const UNPIPED = [0, 1, 2, 6, 7, 10, 11];

export interface Pipeline {
  reader: Reader | undefined;
  pipes: unknown[];
  /** Whether a pipe must run within the request: one of the application's own, or ours among others. */
  needsRequest: boolean;
}

/** The pipes of one parameter, the global and the route's ones included, less those that would do nothing or do harm. */
export function pipelineOf(
  route: PlannedRoute,
  kindNumber: number | undefined,
  { index, pipes: own = [] }: Argument,
  outer: unknown[],
  { validator }: Runtime,
): Pipeline {
  const reader = route.readers.find(({ parameter }) => parameter.index === index);
  if (kindNumber !== undefined && UNPIPED.includes(kindNumber)) return { reader, pipes: [], needsRequest: false };
  const parameter = route.parameters.find((candidate) => candidate.index === index);
  const type = metadataOf<unknown[]>('design:paramtypes', route.controller.prototype as object, route.methodName)?.[
    index
  ];
  const cast = parameter && castFor(validator, parameter);
  const read = reader && ((value: unknown) => readOnce(reader, value, currentRequest.getStore()));
  const ownPipe = (read ?? cast) && { transform: read ?? cast };
  const place = outer.findIndex((pipe) => pipe instanceof ModuleEnhancer);

  let needsRequest = false;
  const pipes = [...outer, ...own].flatMap((pipe, position): unknown[] => {
    if (position === place) return ownPipe ? [ownPipe] : [];
    const instance = instanceOf(pipe, route) as Pipe | undefined;
    if (!instance || isOwnPipe(pipe) || isOwnPipe(instance)) return [];
    if (reader && instance instanceof common.ParseArrayPipe && passesBy(validator, instance)) return [];
    const isPassed = instance instanceof common.ValidationPipe && passesBy(validator, instance, type, !parameter);
    if (isPassed && instance.transform === common.ValidationPipe.prototype.transform) return [];
    needsRequest ||= reader !== undefined || !isNestsOwn(instance);
    // A subclass still does what it adds. To the class that it extends, `Object` says that there is nothing to check.
    const hidingType: Pipe = {
      transform: (value, metadata) => instance.transform(value, { ...metadata, metatype: Object }),
    };
    return [isPassed ? hidingType : pipe];
  });
  return { reader, pipes, needsRequest };
}

export function isOwnPipe(pipe: unknown): boolean {
  if (pipe === FieldwisePipe || pipe === EnhancerToken || pipe instanceof ModuleEnhancer) return true;
  return pipe instanceof FieldwisePipe && pipe.transform === FieldwisePipe.prototype.transform;
}

function isNestsOwn({ constructor }: Pipe): boolean {
  return (common as Record<string, unknown>)[constructor.name] === constructor;
}

/** Nest's own pipes need no request, but their `exceptionFactory` may make a `ValidationError`. */
export function withoutRequest(pipes: unknown[], runtime: Runtime): unknown[] {
  return pipes.map((pipe) => {
    if (typeof pipe === 'function' || !('exceptionFactory' in (pipe as object))) return pipe;
    return {
      transform: (value, metadata) => answeringRefusals(runtime, () => (pipe as Pipe).transform(value, metadata)),
    } satisfies Pipe;
  });
}

/** Turns a `ValidationError` into an answer, and leaves the result as it is unless it is a promise. */
export function answeringRefusals({ options }: Runtime, work: () => unknown): unknown {
  const refuse = (error: unknown): never => {
    throw error instanceof ValidationError ? toHttpException(error, options) : error;
  };
  try {
    const result = work();
    return result instanceof Promise ? result.catch(refuse) : result;
  } catch (error) {
    return refuse(error);
  }
}

import { DefaultValuePipe, ValidationPipe } from '@nestjs/common';
import type { Validator } from '../../index';
import { environmentOf } from '../../internal';
import type { DtoClass } from '../options';
import { classValidatorProperties } from '../parameters/other-pipes';
import type { Parameter } from '../parameters/parameter';
import { isLeftToPipe, isPrimitive } from '../parameters/reader';
import { isHttp, pipesOf, type PlannedRoute } from '../routes';
import { shapeOf } from '../shapes';
import { isOwnPipe } from './pipes';

const LEAVE = 'or add @ValidateBody(false) if that is meant.';
const PLUG_IN = "Add plugins: [classValidator()], from 'fieldwise/class-validator'";
const SOURCES = {
  query: 'query',
  param: 'path parameters',
  headers: 'headers',
  host: 'host parameters',
  cookies: 'cookies',
};

/** The parameters of a route that nothing would validate. */
export function parameterWarnings(route: PlannedRoute, validator: Validator, globalPipes: unknown[]): string[] {
  const site = { ...route, outerPipes: [...globalPipes, ...pipesOf(route, [])] };
  return route.parameters
    .filter((parameter) => !isLeftToPipe(parameter, site, validator))
    .flatMap((parameter) => unvalidated(parameter, route, validator, globalPipes) ?? [])
    .map((warning) => `${route.name}: ${warning}`);
}

/** Nest has bound the message handlers of a lazily loaded module before the module hears of them. */
export function lateHandlerWarnings({ name, readers }: PlannedRoute): string[] {
  if (readers.length === 0) return [];
  return [
    `${name} was loaded lazily, so its payload is validated only where global pipes reach: not in a hybrid application without inheritAppConfig, nor in a gateway before Nest 12. Import its module.`,
  ];
}

/** Says why nothing would validate a parameter, if that is so. */
function unvalidated(
  parameter: Parameter,
  route: PlannedRoute,
  validator: Validator,
  globalPipes: unknown[],
): string | undefined {
  const { kind, key, schema, itemType } = parameter;
  const reader = route.readers.find((candidate) => candidate.parameter === parameter);
  const type = reader?.dto ?? itemType ?? parameter.type;
  const isBody = kind === 'body';
  if (schema || (isBody && route.bodyOptions === false)) return undefined;
  const noun = !isBody ? SOURCES[kind] : ({ http: 'body', graphql: 'arguments' }[route.transport] ?? 'payload');
  const what = key ? `"${key as string}" in its ${noun}` : `its ${noun}`;
  const ending = isBody ? `, ${LEAVE}` : '.';

  if (parameter.pipes.some((pipe) => !isOwnPipe(pipe) && !(pipe instanceof DefaultValuePipe))) return undefined;
  if (!reader && validator.isDto(type))
    return `nothing validates ${what}, although ${type.name} is a DTO. Pass the value to the Validator yourself.`;
  if (validator.isDto(type) && shapeOf(validator, type).plugin) return undefined;
  const isChecked = classValidatorProperties(type).length > 0;
  if (isChecked && [...globalPipes, ...pipesOf(route, [parameter])].some((pipe) => !isOwnPipe(pipe))) return undefined;
  if (isForeignMappedType(type, validator))
    return `the class of ${what} comes from Nest's mapped types, which drop the fields. Use those of fieldwise${ending}`;
  if (validator.isDto(type)) return undefined;
  if (isChecked) return `nothing runs class-validator's rules on ${what}. ${PLUG_IN}${ending}`;
  if (type === undefined && (isBody || !key))
    return `nothing validates ${what}, since no type is recorded for it. Turn on emitDecoratorMetadata and check for a circular import${ending}`;
  if ((kind === 'query' || kind === 'param') && !key && losesInitialValues(type, validator, route.pipes))
    return `${type.name} has no decorators, so nothing makes an instance of it from ${what}, and its initial values and methods are missing. Give its properties constraints or fields.`;
  if (!isBody) return undefined;
  if (type === Array)
    return `nothing validates ${what}, a list. Add @ValidateBody({ type: Dto, many: true }), ${LEAVE}`;
  if (!isExpectedToBeDto(parameter, route, type)) return undefined;
  const cause = typeof type === 'function' && type !== Object ? `${type.name} has no fields` : 'its type is no class';
  return `nothing validates ${what}, since ${cause}. Use a DTO class or @ValidateBody({ type: Dto }), ${LEAVE}`;
}

/** GraphQL's schema checks an argument, and a message may well be one value, bytes or a stream. */
function isExpectedToBeDto({ key, isImplicit }: Parameter, route: PlannedRoute, type: unknown): boolean {
  if (isHttp(route) && !key) return true;
  if (route.transport === 'graphql' || isImplicit || isPrimitive(type)) return false;
  return !(key && type === Object) && !/^(?:Buffer|Uint8Array|Observable)$/.test((type as DtoClass).name);
}

/** Nest's packages call them `PickTypeClass`, `PartialUser` and the like. Ours have fields. */
function isForeignMappedType(type: unknown, validator: Validator): boolean {
  if (typeof type !== 'function') return false;
  const isMapped = /^(?:DeepPartial|Partial|Pick|Omit|Intersection)[A-Z]/.test(type.name) && !validator.isDto(type);
  return isMapped || isForeignMappedType(Object.getPrototypeOf(type), validator);
}

/** A transforming `ValidationPipe` made an instance of such a class, and the plug-in knows only decorated ones. */
function losesInitialValues(type: unknown, validator: Validator, pipes: readonly unknown[]): type is DtoClass {
  if (environmentOf(validator).shapes.plugins.length === 0 || pipes.some((pipe) => pipe instanceof ValidationPipe))
    return false;
  if (typeof type !== 'function' || type === Object || type === Array || isPrimitive(type)) return false;
  try {
    const hasMembers = Object.getOwnPropertyNames(type.prototype).length > 1;
    return hasMembers || Object.values(new (type as new () => object)()).some((value) => value !== undefined);
  } catch {
    return false;
  }
}

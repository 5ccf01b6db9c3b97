import { DefaultValuePipe, ValidationPipe } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { ShapeOptions, Validator } from '../../index';
import { environmentOf, suggest } from '../../internal';
import type { PlannedRoute } from '../binding/enhancer';
import { isOwnPipe } from '../binding/pipeline';
import { BODY_OPTIONS, metadataOf, RESPONSE_OPTIONS, type DtoClass, type ResponseOptions } from '../options';
import { classValidatorProperties, typeNamedBy } from '../parameters/other-pipes';
import type { Parameter } from '../parameters/parameter';
import { actionSaving, bodyOf, isPrimitive } from '../parameters/reader';
import { whyNoData } from '../response';
import { isFieldResolver, isHttp, pipesOf, type Method } from '../routes';
import { fieldsOf, hasOwnRules, shapeOf } from '../shapes';

const LEAVE = 'or add @ValidateBody(false) if that is meant.';
const PLUG_IN = "Add plugins: [classValidator()], from 'fieldwise/class-validator'";
const SOURCES = {
  query: 'query',
  param: 'path parameters',
  headers: 'headers',
  host: 'host parameters',
  cookies: 'cookies',
};

/** What a route's parameters and decorators would skip without a word. */
export function routeWarnings(
  route: PlannedRoute,
  validator: Validator,
  globalPipes: unknown[],
  modules: ModulesContainer,
): string[] {
  const skipped = route.parameters.flatMap((parameter) => unvalidated(parameter, route, validator, globalPipes) ?? []);
  return [
    ...[...skipped, ...unwritten(route, validator, modules), ...pipeDifferences(route, validator)].map(
      (warning) => `${route.name}: ${warning}`,
    ),
    ...unusedBodyOptions(route, validator),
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

function unusedBodyOptions(route: PlannedRoute, validator: Validator): string[] {
  const { name, bodyOptions } = route;
  if (!bodyOptions) return [];
  const body = bodyOf(route);
  if (!body) return [`${name} has @ValidateBody but no one @Body() parameter for it to validate. Add one.`];
  const { type: _type, ...others } = bodyOptions;
  if (body.schema) return [`${name}: its body has a schema, so @ValidateBody does nothing. Remove one of them.`];
  if (actionSaving(body, route) && Object.keys(others).length > 0)
    return [`${name}: the view set validates this body, and not by the options of @ValidateBody. Remove them.`];
  if ('type' in bodyOptions && !bodyOptions.type)
    return [`${name}: the type of @ValidateBody is undefined. Check for a circular import.`];
  const { dto, options } = route.readers.find(({ parameter }) => parameter === body) ?? {};
  if (options?.many === false && (options.minLength ?? options.maxLength ?? options.allowEmpty) !== undefined)
    return [`${name}: @ValidateBody bounds a list, and its body is none. Add many: true.`];
  return validator.isDto(dto) ? unknownFields(dto, bodyOptions, validator).map((warning) => `${name}: ${warning}`) : [];
}

function unwritten(route: PlannedRoute, validator: Validator, modules: ModulesContainer): string[] {
  const own = metadataOf<ResponseOptions>(RESPONSE_OPTIONS, route.handler);
  const response = own ?? metadataOf<ResponseOptions>(RESPONSE_OPTIONS, route.controller);
  if (!response) return [];
  const isUnreached = isFieldResolver(route) && !interceptsFieldResolvers(modules);
  const cause = isUnreached ? "GraphQLModule's fieldResolverEnhancers lack 'interceptors'" : whyNoData(route);
  if (own && cause) return [`@SerializeWith does nothing, since ${cause}. Call serialize yourself, and remove it.`];
  return unknownFields(response.dto, response, validator);
}

function interceptsFieldResolvers(modules: ModulesContainer): boolean {
  return [...modules.values()].some(({ providers }) => {
    const options = providers.get('GqlModuleOptions')?.instance as { fieldResolverEnhancers?: string[] } | undefined;
    return options?.fieldResolverEnhancers?.includes('interceptors');
  });
}

/** A call ignores such a name, since a client may have sent it. In a decorator, a misspelt `exclude` hides nothing. */
function unknownFields(dto: DtoClass, { fields = [], exclude = [] }: ShapeOptions, validator: Validator): string[] {
  const known = fieldsOf(validator, shapeOf(validator, dto)).map(({ property }) => property);
  return [...fields, ...exclude]
    .filter((name) => !known.includes(name))
    .map((name) => `${dto.name} has no field "${name}" to choose or exclude. ${suggest(name, known)}`);
}

/** What a `ValidationPipe` that now passes a plug-in's classes by would have done otherwise. */
export function differencesFrom(pipes: unknown[], validator: Validator): string[] {
  const { plugins } = environmentOf(validator).shapes;
  return pipes
    .filter((pipe): pipe is ValidationPipe => pipe instanceof ValidationPipe)
    .filter((pipe) => !typeNamedBy(pipe) || hasOwnRules(validator, typeNamedBy(pipe)))
    .flatMap((pipe) => plugins.flatMap((plugin) => plugin.differenceFrom(pipe) ?? []));
}

function pipeDifferences(route: PlannedRoute, validator: Validator): string[] {
  const claimed = route.readers.filter(({ dto }) => validator.isDto(dto) && shapeOf(validator, dto).plugin);
  const parameters = claimed.map(({ parameter }) => parameter);
  return parameters.length > 0 ? differencesFrom(pipesOf(route, parameters), validator) : [];
}

/** For a method that Nest does not call. With further metadata, it may be a handler of another library's kind. */
export function strayDecorators({ name, handler }: Method): string[] {
  const keys = Reflect.getOwnMetadataKeys(handler) as string[];
  const own = [BODY_OPTIONS, RESPONSE_OPTIONS];
  if (!keys.some((key) => own.includes(key))) return [];
  if (!keys.every((key) => [...own, '__interceptors__', '__pipes__'].includes(key))) return [];
  const decorator = keys.includes(BODY_OPTIONS) ? '@ValidateBody' : '@SerializeWith';
  return [`${name} is no route, so its ${decorator} does nothing. Move it to the route that calls it.`];
}

import type { ModulesContainer } from '@nestjs/core';
import type { ShapeOptions, Validator } from '../../index';
import { suggest } from '../../internal';
import { BODY_OPTIONS, metadataOf, RESPONSE_OPTIONS, type DtoClass, type ResponseOptions } from '../options';
import { actionSaving, bodyOf } from '../parameters/reader';
import { answersItself, whyNoData } from '../response';
import { isFieldResolver, responseOptionsOf, type Method, type PlannedRoute } from '../routes';
import { fieldsOf, shapeOf } from '../shapes';

const DECORATORS = { [BODY_OPTIONS]: '@ValidateBody', [RESPONSE_OPTIONS]: '@SerializeWith' };

/** Where a route's `@ValidateBody` or `@SerializeWith` would not do what it says. */
export function decoratorWarnings(route: PlannedRoute, validator: Validator, modules: ModulesContainer): string[] {
  return [
    ...[...droppedDecorators(route), ...unwritten(route, validator, modules)].map((text) => `${route.name}: ${text}`),
    ...unusedBodyOptions(route, validator),
  ];
}

/** A controller's `@SerializeWith` promises to shape every answer, and cannot see one that a route sends itself. */
export function bypassedResponses(route: PlannedRoute): string[] {
  const response = responseOptionsOf(route.handler, route.controller);
  if (!response || metadataOf(RESPONSE_OPTIONS, route.handler) || !answersItself(route)) return [];
  return [
    `${route.name}: the controller's @SerializeWith(${response.dto.name}) does not shape what this route sends through @Res() or @Next(). Use @Res({ passthrough: true }) and return the data, or call serialize yourself.`,
  ];
}

/** A decorator that puts another function in the method's place drops all that those below it have recorded. */
function droppedDecorators({ controller, handler, methodName }: PlannedRoute): string[] {
  let owner = controller.prototype as object;
  while (!Object.hasOwn(owner, methodName)) owner = Object.getPrototypeOf(owner) as object;
  return Object.entries(DECORATORS)
    .filter(([key]) => Reflect.hasOwnMetadata(key, owner, methodName) && !Reflect.hasMetadata(key, handler))
    .map(
      ([, name]) =>
        `${name} does nothing, since a decorator above it has replaced the method. Put ${name} above that one.`,
    );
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

/** For a method that Nest does not call. With further metadata, it may be a handler of another library's kind. */
export function strayDecorators({ name, handler }: Method): string[] {
  const keys = Reflect.getOwnMetadataKeys(handler) as string[];
  const decorator = Object.entries(DECORATORS).find(([key]) => keys.includes(key))?.[1];
  if (!decorator || !keys.every((key) => key in DECORATORS || ['__interceptors__', '__pipes__'].includes(key)))
    return [];
  return [`${name} is no route, so its ${decorator} does nothing. Move it to the route that calls it.`];
}

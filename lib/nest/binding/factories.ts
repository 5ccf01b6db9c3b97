import type { ExecutionContext } from '@nestjs/common';
import { ownFieldsOf } from '../../internal';
import { metadataOf, type HttpRequest } from '../options';
import { customId, hostOf, ROUTE_ARGUMENTS, type Argument, type Parameter } from '../parameters/parameter';
import { isFieldResolver, isHttp } from '../routes';
import { shapeOf } from '../shapes';
import { currentRequest, type Reader, type Runtime } from '../state';
import { operationOf } from '../transports';
import type { ModuleEnhancer, PlannedRoute } from './enhancer';
import { stateOf, within } from './request-scope';

/**
 * Whether a parameter must be a custom one: no pipe sees headers, a field resolver's pipe cannot learn its request, and
 * Swagger would list even those fields of a query that take no input.
 */
export function needsFactory(route: PlannedRoute, { parameter, dto }: Reader, { validator }: Runtime): boolean {
  if (!isHttp(route)) return isFieldResolver(route);
  if (parameter.kind === 'body' || parameter.key) return false;
  return parameter.kind === 'headers' || ownFieldsOf(shapeOf(validator, dto)).some(({ readsInput }) => !readsInput);
}

/** Turns a parameter into a custom one that validates. */
export function bindToFactory(
  route: PlannedRoute,
  parameter: Parameter,
  runtime: Runtime,
  global: ModuleEnhancer,
): void {
  const factory = (_data: unknown, execution: ExecutionContext): unknown => {
    const value = valueOf(parameter, execution);
    // Other applications may share the class, and the resolver above has run in this one.
    const state = isHttp(route)
      ? currentRequest.getStore()
      : stateOf(execution, operationOf(execution)?.first?.runtime ?? runtime);
    const reader = state?.plan?.readers.find((candidate) => candidate.parameter.index === parameter.index);
    if (!state || !reader) return value;
    if (!isHttp(route)) global.exempt(route);
    return within(state, () => reader.read(value, state));
  };

  const host = hostOf(route.controller);
  const recorded = metadataOf<Record<string, Argument>>(ROUTE_ARGUMENTS, host, route.methodName)!;
  const entries = Object.entries(recorded).map(([id, argument]): [string, Argument] =>
    argument.index === parameter.index
      ? [customId(argument.index), { ...argument, factory, replaces: argument.replaces ?? id }]
      : [id, Reflect.hasOwnMetadata(ROUTE_ARGUMENTS, host, route.methodName) ? argument : { ...argument }],
  );
  Reflect.defineMetadata(ROUTE_ARGUMENTS, Object.fromEntries(entries), host, route.methodName);
}

function valueOf({ kind, key }: Parameter, execution: ExecutionContext): unknown {
  if (kind !== 'body') return execution.getArgByIndex<HttpRequest>(0)[kind === 'param' ? 'params' : kind];
  const graphQlArguments = execution.getArgByIndex<Record<string, unknown>>(1);
  return key ? graphQlArguments[key as string] : graphQlArguments;
}

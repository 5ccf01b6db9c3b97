// Two kinds of parameter are out of a pipe's reach, and get a custom parameter decorator beside their own. It belongs
// to no application: it asks the running request for its module, and without one it changes nothing.
import type { ExecutionContext } from '@nestjs/common';
import { metadataOf, type HttpRequest } from '../options';
import { ADDED_ID, argumentsOf, hostOf, ROUTE_ARGUMENTS, type Argument } from '../parameters/parameter';
import { readAndRecord } from '../parameters/pipe';
import { isFieldResolver, type PlannedRoute } from '../routes';
import { currentRequest } from '../state';
import { stateOf } from './request-scope';

/** Marks the call of a field resolver until the first global pipe tells whose it is. */
export const UNCLAIMED = Symbol.for('fieldwise:unclaimed');

/** Adds the decorators that a route lacks, and says whether there were any. */
export function addParameterDecorators(route: PlannedRoute): boolean {
  const { controller, methodName } = route;
  const host = hostOf(controller);
  const recorded = metadataOf<Record<string, Argument>>(ROUTE_ARGUMENTS, host, methodName) ?? {};
  const entryOf = (argument: Argument): [string, Argument] => [`${ADDED_ID}:${argument.index}`, argument];
  // Nest evaluates decorators in this order. The request must be open before any pipe runs, and the later value wins.
  const before = requestOpeners(route).map(entryOf);
  const after = headerReaders(route).map(entryOf);
  if ([...before, ...after].every(([id]) => id in recorded)) return false;
  // Swagger leaves out an entry that is the very object of the parent class's.
  const isOwn = Reflect.hasOwnMetadata(ROUTE_ARGUMENTS, host, methodName);
  const declared = Object.entries(recorded).map(([id, argument]) => [id, isOwn ? argument : { ...argument }]);
  Reflect.defineMetadata(ROUTE_ARGUMENTS, Object.fromEntries([...before, ...declared, ...after]), host, methodName);
  return true;
}

/** Nest runs no pipe on `@Headers()`. */
function headerReaders({ readers, methodName }: PlannedRoute): Argument[] {
  const indexes = readers.flatMap(({ parameter }) => (parameter.kind === 'headers' ? parameter.index : []));
  return indexes.map((index) => ({
    index,
    pipes: [],
    factory(_data: unknown, execution: ExecutionContext): unknown {
      const { headers } = execution.getArgByIndex<HttpRequest>(0);
      const state = currentRequest.getStore();
      const plan = state?.runtime?.planOf(execution.getClass(), methodName, 'http');
      const reader = plan?.readers.find(({ parameter }) => parameter.index === index);
      return reader ? readAndRecord(reader, headers, state!) : headers;
    },
  }));
}

/** Nest runs pipes but no interceptor around a field resolver, and a pipe is not told of the request. */
function requestOpeners(route: PlannedRoute): Argument[] {
  const { controller, methodName, parameters } = route;
  if (!isFieldResolver(route) || parameters.every(({ type }) => isScalar(type))) return [];
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, methodName) ?? [];
  const index = Math.max(types.length, ...argumentsOf(controller, methodName).map(([, { index }]) => index + 1));
  return [{ index, pipes: [], factory: openRequest }];
}

function isScalar(type: unknown): boolean {
  return type === String || type === Number || type === Boolean;
}

/** The application's pipes see the value of this parameter too, and may expect an object. */
function openRequest(_data: unknown, execution: ExecutionContext): object {
  const opened = currentRequest.getStore()?.execution as ExecutionContext | undefined;
  // Under `fieldResolverEnhancers`, the interceptor has opened it.
  if (opened?.getArgs().every((argument, index) => argument === execution.getArgByIndex(index))) return {};
  const state = stateOf(execution);
  state.opener = UNCLAIMED;
  // Nothing tells when this resolver ends, so the call lasts as long as its HTTP request.
  state.isSettled = state.response !== undefined;
  // A decorator cannot wrap what follows it. Each resolver that takes a class enters a state of its own.
  currentRequest.enterWith(state);
  return {};
}

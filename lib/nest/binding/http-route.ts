import type { ExecutionContext, NestInterceptor } from '@nestjs/common';
import { concatMap, isObservable } from 'rxjs';
import { metadataOf, type HttpRequest } from '../options';
import { argumentsOf, customId, kindNumberOf, type Argument } from '../parameters/parameter';
import { SerializeInterceptor, writerOf } from '../response';
import { enhancersOn } from '../routes';
import { currentRequest, type Reader, type RequestState, type Runtime } from '../state';
import { whenReady } from '../when-ready';
import { EnhancerToken, ModuleEnhancer, type PlannedRoute } from './enhancer';
import { answeringRefusals, pipelineOf, withoutRequest } from './pipeline';
import { HANDLER_SHOWN, showHandler, standInFor, type Handler } from './stand-in';
import { RequestInterceptor, within } from './request-scope';

/** Nest's number for `@Req()`. */
const REQUEST = 0;

/** What Nest is to read in place of a route's handler and of its parameter decorators. */
export interface Binding {
  standIn: Handler;
  routeArguments: Record<string, Argument>;
}

/**
 * Binds a route to what it needs and no more. A route that has none of the application's own interceptors and pipes gets
 * none of ours: a stand-in for its handler validates the arguments. Otherwise ours take the place of the global ones.
 */
export function bindRoute(
  route: PlannedRoute,
  handler: Handler,
  runtime: Runtime,
  globals: { pipes: unknown[]; interceptors: unknown[] },
): Binding {
  const { controller, methodName } = route;
  const interceptors = [...globals.interceptors, ...enhancersOn('__interceptors__', controller, handler)];
  const pipes = [...globals.pipes, ...enhancersOn('__pipes__', controller, handler)];
  const pipelines = argumentsOf(controller, methodName).map(([id, argument]) => ({
    id,
    argument,
    ...pipelineOf(route, kindNumberOf(id), argument, pipes, runtime),
  }));
  const isDirect =
    interceptors.every(isOwnInterceptor) && !pipelines.some(({ needsRequest }) => needsRequest) && !streams(handler);

  const stateOf = (request: HttpRequest): RequestState => ({
    transport: 'http',
    request,
    controller,
    handler: route.handler,
    runtime,
    plan: route,
  });
  const routeArguments: Record<string, Argument> = {};
  for (const { id, argument, pipes, reader } of pipelines) {
    const { factory } = argument;
    // No pipe sees the headers, so without the stand-in they stay with the factory that validates them.
    if (!isDirect && reader?.parameter.kind === 'headers') {
      routeArguments[customId(argument.index)] = { ...argument, pipes: [] };
    } else if (!isDirect) {
      routeArguments[id] = { ...argument, pipes };
    } else {
      const bound = (data: unknown, execution: ExecutionContext): unknown => {
        showHandler(execution);
        const state = stateOf(execution.getArgByIndex(0));
        return answeringRefusals(runtime, () => currentRequest.run(state, () => factory!(data, execution as never)));
      };
      routeArguments[id] = {
        ...argument,
        factory: factory && bound,
        pipes: reader ? [] : withoutRequest(pipes, runtime),
      };
    }
  }

  // The request comes as one more argument, which costs Nest neither a context nor a promise.
  const count = Math.max(0, ...pipelines.map(({ argument }) => argument.index + 1));
  if (isDirect) routeArguments[`${REQUEST}:${count}`] = { index: count, pipes: [] };
  const standIn = standInFor(
    handler,
    isDirect
      ? serving(route, handler, count, stateOf)
      : function (...args) {
          return handler.apply(this, args);
        },
  );
  Reflect.defineMetadata('__pipes__', [], standIn);
  Reflect.defineMetadata('__interceptors__', isDirect ? [] : chainOf(interceptors, route, runtime), standIn);
  return { standIn, routeArguments };
}

function isOwnInterceptor(interceptor: unknown): boolean {
  return (
    interceptor === EnhancerToken ||
    interceptor instanceof RequestInterceptor ||
    interceptor instanceof SerializeInterceptor
  );
}

/** Nest runs such a body later, and keeps its async context only under an interceptor. */
function streams(handler: Handler): boolean {
  return metadataOf<boolean>('__sse__', handler) === true || handler.constructor.name === 'AsyncGeneratorFunction';
}

function chainOf(interceptors: unknown[], route: PlannedRoute, runtime: Runtime): unknown[] {
  const own = new RequestInterceptor(runtime, route);
  const first: NestInterceptor = {
    intercept(execution, next) {
      showHandler(execution);
      return own.intercept(execution, next);
    },
  };
  const place = interceptors.findIndex((interceptor) => interceptor instanceof ModuleEnhancer);
  const chain = interceptors.flatMap((interceptor, index) => {
    if (index === place) return first;
    return isOwnInterceptor(interceptor) && !(interceptor instanceof SerializeInterceptor) ? [] : [interceptor];
  });
  return chain[0] === first ? chain : [HANDLER_SHOWN, ...chain];
}

function serving(
  route: PlannedRoute,
  handler: Handler,
  count: number,
  stateOf: (request: HttpRequest) => RequestState,
): Handler {
  const { readers } = route;
  const write = writerOf(route);
  return function (...args) {
    const state = stateOf(args[count] as HttpRequest);
    args.length = count;
    const answer = (): unknown => {
      const result = handler.apply(this, args);
      if (!write) return result;
      return whenReady(result, (value) =>
        isObservable(value) ? value.pipe(concatMap(async (item) => await write(item, state))) : write(value, state),
      );
    };
    return within(state, () => whenReady(readInto(args, readers, 0, state), answer));
  };
}

/** Replaces arguments with their data. Gives a promise only once a reader has. */
function readInto(args: unknown[], readers: readonly Reader[], start: number, state: RequestState): unknown {
  if (start === readers.length) return undefined;
  const reader = readers[start];
  const { index } = reader.parameter;
  return whenReady(reader.read(args[index], state), (data) => {
    args[index] = data;
    return readInto(args, readers, start + 1, state);
  });
}

// The Nest layer is built as CommonJS and as ESM. Both builds load this one file, so a program that mixes them works.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Settings, Validator } from '../index';
import type { DtoClass, FieldwiseOptions, HttpRequest, ValidateBodyOptions } from './options';
import type { Parameter } from './parameters/parameter';
import type { NestModule } from './providers';

/** What one `FieldwiseModule` was set up with. */
export interface Runtime {
  /** The application's `Validator` provider, which a testing module may have overridden. */
  readonly validator: Validator;
  readonly options: FieldwiseOptions;
  /** How the module builds rule classes and links. */
  readonly services: Required<Pick<Settings, 'resolve' | 'urls'>>;
  versionOf(request: HttpRequest): string | undefined;
  /** `method` is a handler or its name. There is no plan for a handler of another library's kind. */
  planOf(controller: object, method: object | string, transport: string): RoutePlan | undefined;
  /** The instance of the controller that serves a request. */
  controllerOf(state: RequestState): Promise<object>;
  callOptionsOf(state: RequestState): RequestOptions | Promise<RequestOptions>;
  /** Claims the call of a GraphQL field resolver, which no interceptor of any application has opened. */
  adopt(state: RequestState): void;
}

/** What a route needs, worked out once. */
export interface RoutePlan {
  readonly home: NestModule;
  readonly methodName: string;
  readonly parameters: readonly Parameter[];
  readers: readonly Reader[];
  /** The global pipes, the route's and its parameters', as instances. */
  pipes: readonly unknown[];
  /** Whether a parameter has no reader because the application has a global `fieldwise/validation-pipe`. */
  leavesToGlobalPipe?: boolean;
}

/** Validates one parameter. */
export interface Reader {
  readonly parameter: Parameter;
  readonly dto: DtoClass;
  readonly options: ValidateBodyOptions;
  /** Gives the data, or a promise of it if something has to wait. */
  read(value: unknown, state: RequestState | undefined): unknown;
}

/** A parameter that the module has validated. */
export interface Reading {
  readonly reader: Reader;
  readonly input: unknown;
  readonly data: unknown;
  /** The `ValidationPipe`s that have passed it by. */
  passedBy?: Set<object>;
}

export interface RequestOptions {
  context: unknown;
  locale: string | undefined;
}

/** Node's response, which Fastify keeps under `raw`. */
export interface HttpResponse {
  writableEnded?: boolean;
  destroyed?: boolean;
  raw?: HttpResponse;
}

export interface RequestState {
  /** Nest's type of the context: `http`, `graphql`, `rpc`, `ws`, or another library's. */
  readonly transport: string;
  readonly request: HttpRequest;
  readonly response: HttpResponse | undefined;
  readonly controller: object;
  readonly handler: object;
  /** Nest's context of the call. */
  readonly execution: object;
  /** GraphQL's context, and the state of the first resolver that ran with it. */
  readonly operation: { readonly context: object; first?: RequestState } | undefined;

  /** Missing where the pipe or a decorator is used without the module. */
  runtime: Runtime | undefined;
  plan: RoutePlan | undefined;
  /** The interceptor that was first to see the call. */
  opener: object | symbol | undefined;
  /** The exception filters of the whole application, where they apply to a message. */
  globalFilters: readonly object[] | undefined;
  callOptions: RequestOptions | Promise<RequestOptions> | undefined;
  readings: Reading[] | undefined;
  /** Whether the handler has given its last result. */
  isSettled: boolean;
  /** What a view set is about to save. Its action and an override's `@Body()` share one validation. */
  change?: Promise<unknown>;
}

/** Pipes, rule classes and links are not given the request. */
export const currentRequest = new AsyncLocalStorage<RequestState>();

/**
 * The request that is being served. A timer or a queue's worker inherits the async context of the request that
 * started it, and must not take that for its own. A streamed body is still written after the handler has settled.
 */
export function activeRequest(): RequestState | undefined {
  const state = currentRequest.getStore();
  if (!state?.isSettled) return state;
  const response = state.response?.raw ?? state.response;
  return response && !response.writableEnded && !response.destroyed ? state : undefined;
}

/** The module's Validator, and the `context` and `locale` of the running request, for `fieldwise/validation-pipe`. */
export function moduleCall(): { validator: Validator; options: RequestOptions | Promise<RequestOptions> } | undefined {
  const state = activeRequest();
  return state?.runtime && { validator: state.runtime.validator, options: state.runtime.callOptionsOf(state) };
}

/** The prototype of `fieldwise/validation-pipe`'s class, in each build that is loaded. */
export const fieldwisePipes = new WeakSet<object>();

/** The `ValidationPipe`s that can pass a parameter by, each with the module of its application if it is a global one. */
export const cooperatingPipes = new WeakMap<object, Runtime | undefined>();

/** What a pipe has returned for a parameter without a plan, so that a second pipe leaves it alone. */
export const validatedData = new WeakSet<object>();

/** What a view set has already written through the class of `@SerializeWith`. */
export const writtenAnswers = new WeakSet<object>();

/** Swagger metadata that we wrote, with what its user had written there before. */
export const ownMetadata = new WeakMap<object, object | undefined>();

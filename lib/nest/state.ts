// The Nest layer is built as CommonJS and as ESM. Both builds load this one file, so a program that mixes them works.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Validator } from '../index';
import type { DtoClass, FieldwiseOptions, HttpRequest, ValidateBodyOptions } from './options';
import type { Parameter } from './parameters/parameter';
import type { NestModule } from './providers';

/** What one `FieldwiseModule` was set up with. */
export interface Runtime {
  readonly validator: Validator;
  readonly options: FieldwiseOptions;
  versionOf(request: HttpRequest): string | undefined;
  /** Missing for a handler that was not to be seen at start-up, such as one of another library's kind. */
  planOf(controller: object, handler: object, transport: string): RoutePlan | undefined;
  /** The instance of the controller that serves a request. */
  controllerOf(state: RequestState): Promise<object>;
}

/** What a route needs, as worked out at start-up. */
export interface RoutePlan {
  readonly home: NestModule;
  readonly readers: readonly Reader[];
}

/** Validates one parameter. */
export interface Reader {
  readonly parameter: Parameter;
  readonly dto: DtoClass;
  readonly options: ValidateBodyOptions;
  /** Gives the data, or a promise of it if something has to wait. */
  read(value: unknown, state: RequestState | undefined): unknown;
}

export interface RequestOptions {
  context: unknown;
  locale: string | undefined;
}

export interface RequestState {
  /** Nest's type of the context: `http`, `graphql`, `rpc`, `ws`, or another library's. */
  readonly transport: string;
  readonly request: HttpRequest;
  readonly controller: object;
  readonly handler: object;
  /** Missing where the pipe or a decorator is used without the module. */
  readonly runtime: Runtime | undefined;
  readonly plan: RoutePlan | undefined;
  /** Nest's context of the call, and the interceptor that was first to see it. */
  readonly execution?: object;
  readonly opener?: object;
  /** The exception filters of the whole application, where they apply to a message. */
  readonly globalFilters?: readonly object[];
  /** GraphQL's context, and the state of the first resolver that ran with it. */
  readonly operation?: { readonly context: object; first?: RequestState };
  callOptions?: RequestOptions | Promise<RequestOptions>;

  /** What a view set is about to save. Its action and an override's `@Body()` share one validation. */
  change?: Promise<unknown>;
}

/** Pipes, rule classes and links are not given the request. */
export const currentRequest = new AsyncLocalStorage<RequestState>();

/** What pipes have returned, so that a second pipe leaves it alone. */
export const validatedData = new WeakSet<object>();

/** What a view set has already written through the class of `@SerializeWith`. */
export const writtenAnswers = new WeakSet<object>();

/** Swagger metadata that we wrote, with what its user had written there before. */
export const ownMetadata = new WeakMap<object, object | undefined>();

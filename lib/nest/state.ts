// The Nest layer is built as CommonJS and as ESM. Both builds load this one file, so a program that mixes them works.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Validator } from '../index';
import type { FieldwiseOptions, HttpRequest } from './options';

/** What one `FieldwiseModule` was set up with. */
export interface Runtime {
  readonly validator: Validator;
  readonly options: FieldwiseOptions;
  versionOf(request: HttpRequest): string | undefined;
}

export interface RequestState {
  readonly request: HttpRequest;
  readonly controller: object;
  readonly handler: object;
  /** Missing where the pipe or a decorator is used without the module. */
  readonly runtime: Runtime | undefined;
  callOptions?: Promise<{ context: unknown; locale: string | undefined }>;
  /** Under which Nest keeps the request's own providers. */
  contextId?: { readonly id: number };

  /** What a view set is about to save. Its action and an override's `@Body()` share one validation. */
  change?: Promise<unknown>;
}

/** A pipe is not given the request, and a request-scoped one would rebuild the controller each time. */
export const currentRequest = new AsyncLocalStorage<RequestState>();

/** What pipes have returned, so that a second pipe leaves it alone. */
export const validatedData = new WeakSet<object>();

/** Swagger metadata that we wrote, with what its user had written there before. */
export const ownMetadata = new WeakMap<object, object | undefined>();

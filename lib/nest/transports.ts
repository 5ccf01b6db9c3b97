// What differs between HTTP, GraphQL, microservices and WebSockets: where the request is, and how an error travels.
import type { ArgumentsHost, HttpException } from '@nestjs/common';
import { ValidationError } from '../index';
import { getOrCreate, isRecord } from '../internal';
import type { FieldwiseOptions, HttpRequest } from './options';
import { NOT_FOUND } from '../resources/index';
import { httpException } from './request';
import { enhancersOn } from './routes';
import type { HttpResponse, RequestState } from './state';

type ExceptionClass = new (envelope: object) => Error;
type Row = Record<string, unknown>;

/** `require` is for CommonJS, where Jest cannot `import()`. In the ESM build it throws. */
const EXCEPTION_LOADERS: Record<string, (() => Promise<ExceptionClass>) | undefined> = {
  /* eslint-disable @typescript-eslint/no-require-imports */
  async rpc() {
    try {
      return (require('@nestjs/microservices') as { RpcException: ExceptionClass }).RpcException;
    } catch {
      return (await import('@nestjs/microservices')).RpcException;
    }
  },
  async ws() {
    try {
      return (require('@nestjs/websockets') as { WsException: ExceptionClass }).WsException;
    } catch {
      return (await import('@nestjs/websockets')).WsException;
    }
  },
  /* eslint-enable */
};

const exceptions = new Map<string, ExceptionClass>();
const operations = new WeakMap<object, NonNullable<RequestState['operation']>>();
const envelopes = new WeakSet<object>();

/** Loads the packages of the transports that an application has handlers for. They are optional. */
export async function loadExceptions(transports: Iterable<string>): Promise<void> {
  for (const transport of transports) {
    const load = EXCEPTION_LOADERS[transport];
    if (load) exceptions.set(transport, await load());
  }
}

/** What the resolvers of one GraphQL operation share. */
export function operationOf(host: ArgumentsHost): RequestState['operation'] {
  const context: unknown = host.getType<string>() === 'graphql' && host.getArgByIndex(2);
  return isRecord(context) ? getOrCreate(operations, context, () => ({ context })) : undefined;
}

/** The HTTP request, or for a message an object of the same form that holds what the transport gives. */
export function requestOf(host: ArgumentsHost, handler: object): HttpRequest {
  if (host.getType() === 'http') return host.getArgByIndex(0);
  const [first, second, third] = host.getArgs<(Row | undefined)[]>();
  const message = { url: '', headers: {}, params: {}, query: {} };
  switch (host.getType<string>()) {
    case 'graphql': {
      const request = (third?.req ?? third?.request) as Partial<HttpRequest> | undefined;
      return request?.headers && request.url ? (request as HttpRequest) : { ...message, context: third };
    }
    case 'ws': {
      const handshake = first?.handshake as Partial<HttpRequest> | undefined;
      return { ...message, headers: handshake?.headers ?? {}, client: first, data: second };
    }
    default: {
      const [pattern] = enhancersOn('microservices:pattern', handler);
      return { ...message, pattern, data: first, context: second };
    }
  }
}

/** The HTTP response, whose end is the end of the request. */
export function responseOf(host: ArgumentsHost): HttpResponse | undefined {
  if (host.getType() === 'http') return host.getArgByIndex(1);
  if (host.getType<string>() !== 'graphql') return undefined;
  const context = host.getArgByIndex<{ req?: Row; res?: HttpResponse; reply?: HttpResponse } | undefined>(2);
  return (context?.req?.res as HttpResponse | undefined) ?? context?.res ?? context?.reply;
}

function bodyOf(error: ValidationError, { format, nonFieldErrorsKey }: FieldwiseOptions): unknown {
  if (format) return format(error);
  // An error that was thrown by hand knows nothing of the settings.
  const { non_field_errors: messages, ...others } = error.errors;
  return nonFieldErrorsKey && messages ? { ...others, [nonFieldErrorsKey]: messages } : error.errors;
}

export function toHttpException(error: ValidationError, options: FieldwiseOptions = {}): HttpException {
  return httpException(options.status ?? 400, bodyOf(error, options), error);
}

/** No `HttpException`, whose code Nest's Apollo driver would overwrite. */
export function toGraphQlError(error: ValidationError, options: FieldwiseOptions = {}): ValidationError {
  const value = { code: 'BAD_USER_INPUT', errors: bodyOf(error, options) };
  return Object.defineProperty(error, 'extensions', { value, configurable: true });
}

export function toEnvelope(error: ValidationError, options: FieldwiseOptions = {}): object {
  return { status: 'error', message: error.message, errors: bodyOf(error, options) };
}

/** What to throw in place of an error. As its transport's exception, a `ValidationError` is understood by any filter. */
export function refusalFor(error: unknown, state: RequestState): unknown {
  if (!(error instanceof ValidationError)) return error;
  const options = state.runtime?.options;
  if (state.transport === 'http') return toHttpException(error, options);
  if (state.transport === 'graphql') return toGraphQlError(error, options);
  return hasOwnFilter(state) ? error : (messageException(toEnvelope(error, options), state, error) ?? error);
}

/** The same for a parameter, which is refused with an `HttpException` where its transport is not known. */
export function parameterRefusal(error: ValidationError, state: RequestState | undefined): unknown {
  const isKnown = state && (state.transport === 'graphql' || exceptions.has(state.transport));
  return isKnown ? refusalFor(error, state) : toHttpException(error, state?.runtime?.options);
}

export function missingInstance(state: RequestState): Error {
  return messageException({ status: 'error', message: NOT_FOUND }, state) ?? httpException(404, { detail: NOT_FOUND });
}

function messageException(envelope: object, { transport, request }: RequestState, cause?: Error): Error | undefined {
  const Exception = exceptions.get(transport);
  if (!Exception) return undefined;
  envelopes.add(envelope);
  if (transport === 'ws') forwardEnvelopes(request.client as PlainSocket);
  return Object.assign(new Exception(envelope), { cause });
}

interface PlainSocket {
  readyState?: unknown;
  listenerCount(event: string): number;
  on(event: string, listener: (envelope: object) => void): unknown;
  send(text: string): void;
}

/** Nest 10 and 11 `emit` an exception, which on a plain WebSocket never leaves the server. */
function forwardEnvelopes(client: PlainSocket): void {
  if (typeof client.readyState !== 'number' || client.listenerCount?.('exception') !== 0) return;
  client.on('exception', (data) => envelopes.has(data) && client.send(JSON.stringify({ event: 'exception', data })));
}

/** Whether the application has a filter that names `ValidationError`. */
function hasOwnFilter({ controller, handler, globalFilters = [] }: RequestState): boolean {
  return [...globalFilters, ...(enhancersOn('__exceptionFilters__', controller, handler) as object[])].some((filter) =>
    enhancersOn('__filterCatchExceptions__', typeof filter === 'function' ? filter : filter.constructor).includes(
      ValidationError,
    ),
  );
}

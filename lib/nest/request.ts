import * as common from '@nestjs/common';
import { isThenable } from '../internal';
import type { FieldwiseOptions, HttpRequest } from './options';
import type { RequestOptions, RequestState } from './state';
import { whenReady } from './when-ready';

const MOST_LANGUAGES = 20;

type ExceptionClass = new () => common.HttpException;

let exceptionClasses: Map<number, ExceptionClass> | undefined;

/** Nest's own exception for a status, such as `BadRequestException`, so that the filters that name it get it. */
export function httpException(status: number, body: unknown, cause?: unknown): common.HttpException {
  exceptionClasses ??= new Map(
    Object.values<unknown>(common)
      .filter(
        (type): type is ExceptionClass => typeof type === 'function' && type.prototype instanceof common.HttpException,
      )
      .map((type) => [new type().getStatus(), type]),
  );
  // The subclass's constructor would wrap a body that is a list or text.
  const type = exceptionClasses.get(status) ?? common.HttpException;
  return Reflect.construct(common.HttpException, [body, status, { cause }], type) as common.HttpException;
}

/** The `context` and `locale` of all calls that serve this request. */
export function callOptionsOf(state: RequestState): RequestOptions | Promise<RequestOptions> {
  const holder = state.operation?.first ?? state;
  return (holder.callOptions ??= makeCallOptions(state));
}

function makeCallOptions(state: RequestState): RequestOptions | Promise<RequestOptions> {
  const { request, runtime } = state;
  const complete = (context: unknown): RequestOptions => {
    const version = runtime?.versionOf(request);
    const takesVersion = version !== undefined && typeof context === 'object' && context?.constructor === Object;
    return {
      context: takesVersion ? { version, ...context } : context,
      locale: runtime?.options.locales && runtime.validator.pickLocale(acceptedLanguages(request)),
    };
  };
  const make = runtime?.options.context;
  if (!make) return complete({ request });
  if (state.transport === 'http') return whenReady(make(request), complete);
  try {
    const context = make(request);
    return isThenable(context) ? Promise.resolve(context).then(complete, withoutContext) : complete(context);
  } catch (error) {
    return withoutContext(error);
  }
}

/** A `context` that was written for HTTP may stumble over a message. That only fails the code that reads the context. */
function withoutContext(error: unknown): RequestOptions {
  if ((error as Error | undefined)?.name !== 'TypeError') throw error;
  const fail = (): never => {
    throw error;
  };
  return { context: new Proxy({}, { get: fail, has: fail, ownKeys: fail }), locale: undefined };
}

function acceptedLanguages({ headers }: HttpRequest): string[] {
  return String(headers['accept-language'] ?? '')
    .split(',', MOST_LANGUAGES)
    .map((entry) => entry.split(';').map((part) => part.trim()))
    .map(([tag, quality = 'q=1']) => ({ tag, quality: Number(quality.slice(2)) }))
    .filter(({ tag, quality }) => tag !== '' && quality > 0)
    .sort((left, right) => right.quality - left.quality)
    .map(({ tag }) => tag);
}

/** The path and query as the client sent them. */
export function addressOf(request: HttpRequest): { path: string; query: URLSearchParams } {
  const url = ((request.originalUrl as string | undefined) ?? request.url).replace(/^https?:\/\/[^/]*/i, '');
  const queryStart = url.includes('?') ? url.indexOf('?') : url.length;
  return { path: url.slice(0, queryStart), query: new URLSearchParams(url.slice(queryStart)) };
}

/** What stands before the path in a link. Outside a request and without `baseUrl`, links are relative. */
export function originOf(request: HttpRequest | undefined, { baseUrl }: FieldwiseOptions): string {
  if (baseUrl !== undefined) return baseUrl.endsWith('/') ? baseUrl.slice(0, -1) : baseUrl;
  const host = request?.headers.host ?? request?.headers[':authority'];
  return host ? `${(request!.protocol as string | undefined) ?? 'http'}://${String(host)}` : '';
}

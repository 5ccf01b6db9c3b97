import { HttpException, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { catchError, Observable, throwError } from 'rxjs';
import { ValidationError } from '../index';
import type { FieldwiseOptions, HttpRequest } from './options';
import { currentRequest, type RequestState, type Runtime } from './state';

const MOST_LANGUAGES = 20;

/** Runs pipes and handler with their request at hand, and turns a `ValidationError` into an answer. */
export class RequestInterceptor implements NestInterceptor {
  constructor(private readonly runtime?: Runtime) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    if (context.getType() !== 'http') return next.handle();
    const request = context.switchToHttp().getRequest<HttpRequest>();
    if (currentRequest.getStore()?.request === request) return next.handle();

    const { runtime } = this;
    const state: RequestState = { request, controller: context.getClass(), handler: context.getHandler(), runtime };
    const handling = new Observable((subscriber) =>
      currentRequest.run(state, () => next.handle().subscribe(subscriber)),
    );
    // As an HttpException, it is understood by the application's own filters too.
    return handling.pipe(
      catchError((error: unknown) =>
        throwError(() => (error instanceof ValidationError ? toHttpException(error, runtime?.options) : error)),
      ),
    );
  }
}

export function toHttpException(error: ValidationError, options: FieldwiseOptions = {}): HttpException {
  const { status = 400, format, nonFieldErrorsKey } = options;
  // An error that was thrown by hand knows nothing of the settings.
  const { non_field_errors: messages, ...others } = error.errors;
  const errors = nonFieldErrorsKey && messages ? { ...others, [nonFieldErrorsKey]: messages } : error.errors;
  return new HttpException((format ? format(error) : errors) as object, status, { cause: error });
}

export function notFound(detail = 'Nothing was found at this address.'): HttpException {
  return new HttpException({ detail }, 404);
}

/** The `context` and `locale` of all calls that serve this request. */
export function callOptionsOf(state: RequestState): NonNullable<RequestState['callOptions']> {
  return (state.callOptions ??= makeCallOptions(state));
}

async function makeCallOptions({ request, runtime }: RequestState): NonNullable<RequestState['callOptions']> {
  const context = runtime?.options.context ? await runtime.options.context(request) : { request };
  const version = runtime?.versionOf(request);
  const takesVersion = version !== undefined && typeof context === 'object' && context?.constructor === Object;
  return {
    context: takesVersion ? { version, ...context } : context,
    locale: runtime?.options.locales && runtime.validator.pickLocale(acceptedLanguages(request)),
  };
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

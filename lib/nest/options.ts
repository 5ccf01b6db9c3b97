import type { CallOptions, SerializeOptions, Settings, ValidationError } from '../index';

/** A class with fields. */
export type DtoClass = abstract new (...args: never[]) => object;

/** The part of Express's and Fastify's requests that is the same in both. A message is given this form too. */
export interface HttpRequest {
  url: string;
  headers: Record<string, string | string[] | undefined>;
  params: Record<string, string>;
  query: Record<string, unknown>;
  body?: unknown;
  [key: string]: unknown;
}

/** `Request` follows the annotation of `context`'s parameter, which may be the platform's own type. */
export interface FieldwiseOptions<Request = HttpRequest> extends Settings {
  /** Makes `info.context`, once per request. By default `{ request }`. It may be async. */
  context?(this: void, request: Request): unknown;
  /** The status of a `ValidationError`. 400 by default. */
  status?: number;
  /** Makes the body for a `ValidationError`. By default its `errors`. */
  format?(this: void, error: ValidationError): unknown;
  /** Makes the start-up warnings errors, such as that of a body which nothing validates. */
  strict?: boolean;
  /** What links start with, in place of the request's protocol and host. */
  baseUrl?: string;
}

/** How a route's body, payload or GraphQL input is validated. */
export interface ValidateBodyOptions<Request = HttpRequest> extends Pick<
  CallOptions,
  'many' | 'partial' | 'action' | 'fields' | 'exclude' | 'unknown' | 'minLength' | 'maxLength' | 'allowEmpty'
> {
  /** The class, where the parameter's type cannot name it: a list, or a `Partial<Dto>`. */
  type?: DtoClass;
  /** Fetches the stored object that the request updates. `null` or `undefined` gives a 404. */
  instance?(this: void, request: Request): unknown;
}

/** A list is recognized by itself; `many` only tells Swagger. */
export type SerializeWithOptions = Pick<SerializeOptions, 'many' | 'partial' | 'action' | 'fields' | 'exclude'>;

export type ResponseOptions = SerializeWithOptions & { dto: DtoClass };

export const BODY_OPTIONS = 'fieldwise:body';
export const RESPONSE_OPTIONS = 'fieldwise:response';

export function metadataOf<Value>(key: string, target: object, property?: string): Value | undefined {
  return Reflect.getMetadata(key, target, property!) as Value | undefined;
}

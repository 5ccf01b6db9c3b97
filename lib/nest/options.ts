import type { CallOptions, Context, SerializeOptions, Settings, ValidationError } from '../index';

/** A class with fields, or one that a plug-in validates. */
export type DtoClass = abstract new (...args: never[]) => object;

/** The part of Express's and Fastify's requests that is the same in both. A message is given this form too. */
export interface HttpRequest {
  /** The path and the query. It is empty for a message. */
  url: string;
  /** The headers by their names in lower case. */
  headers: Record<string, string | string[] | undefined>;
  /** The parameters of the route's path, as text. */
  params: Record<string, string>;
  /** The query as the platform has parsed it, before any validation. */
  query: Record<string, unknown>;
  /** The body as the platform has parsed it, before any validation. */
  body?: unknown;
  /** Whatever else the platform or a guard has put there, such as `user`. */
  [key: string]: unknown;
}

/** The properties that the application has added to `Context`. The module adds `version` by itself. */
export type DeclaredContext = {
  [Key in keyof Context as string extends Key ? never : Key extends 'version' ? never : Key]: Context[Key];
};

/**
 * The options of `FieldwiseModule`: a Validator's settings, and those of the routes. `Request` follows the annotation
 * of `context`'s parameter, which may be the platform's own type.
 */
export interface FieldwiseOptions<Request = HttpRequest> extends Settings {
  /**
   * Makes `info.context`, once per request. It may be async. By default the context is `{ request }`. Once the
   * application has augmented `Context`, the function must return that.
   *
   * @example
   * ```ts
   * FieldwiseModule.forRoot({ context: (request) => ({ user: request.user }) });
   * ```
   */
  context?(
    this: void,
    request: Request,
  ): keyof DeclaredContext extends never ? unknown : DeclaredContext | PromiseLike<DeclaredContext>;
  /** The HTTP status of a `ValidationError`, such as 422. 400 by default. */
  status?: number;
  /**
   * Makes the body for a `ValidationError`. By default that is its `errors`, the error map.
   *
   * @example
   * ```ts
   * FieldwiseModule.forRoot({ status: 422, format: ({ errors }) => ({ title: 'Invalid input', errors }) });
   * ```
   */
  format?(this: void, error: ValidationError): unknown;
  /** Makes the start-up warnings errors, such as that of a body which nothing validates. `false` by default. */
  strict?: boolean;
  /** What links start with, such as `'https://api.example.org'`. By default the request's protocol and host. */
  baseUrl?: string;
}

/** How a route's body, payload or GraphQL input is validated. */
export interface ValidateBodyOptions<Request = HttpRequest> extends Pick<
  CallOptions,
  'many' | 'partial' | 'action' | 'fields' | 'exclude' | 'store' | 'unknown' | 'minLength' | 'maxLength' | 'allowEmpty'
> {
  /** The class, where the parameter's type cannot name it: a list, or a `Partial<Dto>`. By default the parameter's type. */
  type?: DtoClass;
  /**
   * Fetches the stored object that the request updates. `null` or `undefined` gives a 404. Without it, the body
   * describes a new object.
   *
   * @example
   * ```ts
   * declare const findTask: (id: string) => Promise<object | null>;
   * const updatesTask = ValidateBody({ partial: true, instance: ({ params }) => findTask(params.id) });
   * ```
   */
  instance?(this: void, request: Request): unknown;
}

/** How a route's answer is written. A list is recognized by itself; `many` only tells Swagger. */
export interface SerializeWithOptions extends Pick<
  SerializeOptions,
  'many' | 'partial' | 'action' | 'fields' | 'exclude'
> {
  /**
   * The key that the object or the list stands under. By default the answer is not wrapped.
   *
   * @example
   * ```ts
   * declare class UserDto {}
   * // { "user": { … } }
   * const answersWithUser = SerializeWith(UserDto, { envelope: 'user' });
   * ```
   */
  envelope?: string;
  /**
   * The store that loads the rows' relations and counts, or a function of `{ context, action }` that chooses it for
   * each answer. By default the module's.
   *
   * @example
   * ```ts
   * declare class InvoiceDto {}
   * declare const archive: Store;
   * const answersFromArchive = SerializeWith(InvoiceDto, { store: archive });
   * ```
   */
  store?: SerializeOptions['store'];
}

export type ResponseOptions = SerializeWithOptions & { dto: DtoClass };

export const BODY_OPTIONS = 'fieldwise:body';
export const RESPONSE_OPTIONS = 'fieldwise:response';

export function metadataOf<Value>(key: string, target: object, property?: string): Value | undefined {
  return Reflect.getMetadata(key, target, property!) as Value | undefined;
}

import type { Info } from '../core/contracts/info';
import type { SerializeOptions } from '../core/contracts/settings';
import type { Issue, Path } from '../core/errors/issue';
import type { Problem } from '../core/errors/problem';
import type { Class } from '../core/support/objects';
import type { Validator } from '../validator';

/** The query parameter that may name the API's version. */
export const VERSION_PARAMETER = 'version';

/** The methods of a view set that a subclass may fill in. */
export interface Hooks {
  extra(info: Info): object | PromiseLike<object>;
  /** Whether the subclass has an `extra` of its own. */
  readonly hasExtra: boolean;
  dtoFor(info: Info): Class | PromiseLike<Class>;
  /** Missing where the subclass has none, so that nothing is loaded for it. */
  authorize: ((object: object, info: Info) => unknown) | undefined;
}

/** A request's body, and whether it came as a form. */
export interface Body {
  input: unknown;
  form: boolean;
}

/** The application that serves view sets. */
export interface Host {
  readonly validator: Validator;
}

/** All that a view set needs to know of a request, whichever framework has received it. */
export interface ResourceRequest {
  readonly host: Host;
  readonly hooks: Hooks;
  readonly context: unknown;
  readonly locale: string | undefined;
  /** The parameters of the path. */
  readonly params: Readonly<Record<string, string | undefined>>;
  readonly query: URLSearchParams;
  /** The body as the framework has parsed it, without uploads. */
  readonly parsedBody: unknown;
  /** Whether the route is one of the view set's actions, and not one that its subclass has added. */
  readonly isAction: boolean;
  /** The class and options of the route's `@SerializeWith`. */
  readonly response: (SerializeOptions & { dto: Class; envelope?: string }) | undefined;
  readBody(): Body | Promise<Body>;
  /** The request's URL without its query. */
  address(): string;
  /** Says that `response` has been applied to this output, so that it is not applied again. */
  markAsWritten(output: object): void;
}

/** Answers bad input with the error map, in the request's language. */
export interface Refuser {
  issueAt(path: Path, problem: Problem): Issue;
  refuseFor(issues: Issue[]): void;
}

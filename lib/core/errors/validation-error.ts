import { defineOwn } from '../support/objects';
import { NON_FIELD_ERRORS, toErrorMap, type ErrorMap, type Issue, type Path } from './issue';
import { fill } from './template';

/** A message, several messages, or such details per property or per row. */
export type ErrorDetail = string | readonly ErrorDetail[] | { readonly [property: string]: ErrorDetail | undefined };

/** What all messages of a `ValidationError` share. */
export interface ValidationErrorOptions {
  /** The code of each issue. `'invalid'` by default. */
  code?: string;
  /** Values for the `{placeholders}` in the messages. */
  params?: Record<string, unknown>;
}

/**
 * Refused input. Rules and hooks throw it; `validateOrThrow` and `save` reject with it.
 *
 * @example
 * ```ts
 * class Shift {
 *   @IntegerField() starts!: number;
 *   @IntegerField() ends!: number;
 *
 *   validate(shift: Shift) {
 *     if (shift.ends <= shift.starts) throw new ValidationError({ ends: 'End after the start.' }, { code: 'order' });
 *   }
 * }
 * ```
 */
export class ValidationError extends Error {
  /** Tells this error apart in logs, and where `instanceof` cannot. */
  override readonly name = 'ValidationError';
  /** The messages in the shape of the input, ready to be sent to a client. */
  readonly errors: ErrorMap;
  /** The same errors as a flat list, each with its path and code. */
  readonly issues: Issue[];

  constructor(detail: ErrorDetail, { code = 'invalid', params = {} }: ValidationErrorOptions = {}) {
    const issues = flatten(detail, []).map(([path, text]) => ({ path, code, message: fill(text, params), params }));
    super(summarize(issues));
    this.issues = issues;
    this.errors = toErrorMap(issues, NON_FIELD_ERRORS);
  }

  /** @internal GraphQL servers send this with an error, wherever it was thrown. */
  get extensions(): object {
    return { code: 'BAD_USER_INPUT', errors: this.errors };
  }

  /** Without this, assigning them would throw. */
  set extensions(own: object) {
    defineOwn(this, 'extensions', own);
  }
}

/** The error that stands for a failed result. */
export function errorFor({ errors, issues }: { errors: ErrorMap; issues: readonly Issue[] }): ValidationError {
  return Object.assign(new ValidationError([]), { errors, issues, message: summarize(issues) });
}

function flatten(detail: ErrorDetail | undefined, path: Path): [Path, string][] {
  if (detail === undefined || detail === null) return [];
  if (typeof detail !== 'object') return [[path.length > 0 ? [...path] : [NON_FIELD_ERRORS], String(detail)]];
  if (Array.isArray(detail)) {
    // In a list, a string is one more message for this path, and an object or a list holds the errors of the row at that index.
    return (detail as ErrorDetail[]).flatMap((part, index) =>
      flatten(part, typeof part === 'object' ? [...path, index] : path),
    );
  }
  return Object.entries(detail).flatMap(([key, part]) =>
    flatten(part, [...path, /^(?:0|[1-9]\d{0,8})$/.test(key) ? Number(key) : key]),
  );
}

function summarize(issues: readonly Issue[]): string {
  if (issues.length === 0) return 'The input is not valid.';
  const [{ path, message }] = issues;
  const place = path[0] === NON_FIELD_ERRORS ? '' : `${path.join('.').slice(0, 200)}: `;
  return `${place}${message}${issues.length > 1 ? ` (and ${issues.length - 1} more)` : ''}`;
}

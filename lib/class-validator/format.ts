import { DefinitionError } from '../core/errors/definition-error';
import { NON_FIELD_ERRORS, type Issue } from '../core/errors/issue';
import type { ValidationError } from '../core/errors/validation-error';
import { firstMistake, unknownOption } from '../core/metadata/mistakes';
import { getOrCreate } from '../core/support/objects';
import { isConstraintIssue } from './constraints/messages';

/** How `validationPipeFormat` words its answer. */
export interface PipeFormatOptions {
  /** Repeats the module's `status`. 400 by default. */
  statusCode?: 400 | 406 | 409 | 412 | 422;
  /** `'grouped'` keys the messages by dotted path. `'list'` by default. */
  errorFormat?: 'list' | 'grouped';
  /** Repeats the module's setting of this name. `'non_field_errors'` by default. */
  nonFieldErrorsKey?: string;
}

/** The body of `ValidationPipe`'s answer. */
export interface PipeErrorBody {
  /** A list of the messages, or under `errorFormat: 'grouped'` a map from dotted paths to them. */
  message: string[] | Record<string, string[]>;
  /** The name of the status, such as `'Bad Request'`. */
  error: string;
  /** The HTTP status, as in the options. */
  statusCode: number;
}

const REASONS = {
  400: 'Bad Request',
  406: 'Not Acceptable',
  409: 'Conflict',
  412: 'Precondition Failed',
  422: 'Unprocessable Entity',
};

/**
 * Makes a `format` for `FieldwiseModule` that answers as Nest's `ValidationPipe` does, with
 * `{ message: […], error, statusCode }` in place of the error map.
 *
 * @example
 * ```ts
 * FieldwiseModule.forRoot({ status: 422, format: validationPipeFormat({ statusCode: 422 }) });
 * ```
 */
export function validationPipeFormat(options: PipeFormatOptions = {}): (error: ValidationError) => PipeErrorBody {
  const { statusCode = 400, errorFormat = 'list', nonFieldErrorsKey = NON_FIELD_ERRORS } = options;
  const mistake = firstMistake(
    'issues' in options && 'Call validationPipeFormat, as in format: validationPipeFormat().',
    unknownOption('validationPipeFormat', options, ['statusCode', 'errorFormat', 'nonFieldErrorsKey']),
    !Object.hasOwn(REASONS, statusCode) && `statusCode must be one of: ${Object.keys(REASONS).join(', ')}.`,
    !['list', 'grouped'].includes(errorFormat) && "errorFormat must be 'list' or 'grouped'.",
  );
  if (mistake) throw new DefinitionError(mistake);

  const placeOf = ({ path }: Issue): Issue['path'] =>
    path.at(-1) === nonFieldErrorsKey || path.at(-1) === NON_FIELD_ERRORS ? path.slice(0, -1) : path;

  function listed(issue: Issue): string {
    const place = placeOf(issue);
    // A constraint's message names its property, and any other does not.
    if (isConstraintIssue(issue)) return [...place.slice(0, -1), issue.message].join('.');
    return place.length === 0 ? issue.message : `${place.join('.')}: ${issue.message}`;
  }

  function grouped(issues: Issue[]): Record<string, string[]> {
    const groups = new Map<string, string[]>();
    for (const issue of issues)
      getOrCreate(groups, placeOf(issue).join('.') || nonFieldErrorsKey, (): string[] => []).push(issue.message);
    return Object.fromEntries(groups);
  }

  return ({ issues }) => ({
    message: errorFormat === 'list' ? issues.map(listed) : grouped(issues),
    error: REASONS[statusCode],
    statusCode,
  });
}

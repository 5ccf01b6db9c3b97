import type { ValidationArguments } from 'class-validator';
import type { Issue } from '../../errors/issue';
import { Problem } from '../../errors/problem';
import type { Params } from '../../errors/template';
import type { Metadata } from './metadata';

const NO_PARAMS: Params = Object.freeze({});

/** An issue is known by its `params` as one that class-validator has worded. */
const constraintParams = new WeakSet<Params>([NO_PARAMS]);

export function isConstraintIssue({ params }: Issue): boolean {
  return constraintParams.has(params);
}

/** `context` is the decorator's option of that name. */
export function constraintProblem(code: string, text: string | undefined, context?: unknown): Problem {
  const params = context ? { context } : NO_PARAMS;
  if (context) constraintParams.add(params);
  return new Problem(code, code, params, text);
}

/** Fills the tokens of a message, one kind after the other, so that a `$` in a value counts as it does there. */
export function wordMessage(message: Metadata['message'] | undefined, args: ValidationArguments): string | undefined {
  let text: unknown = typeof message === 'function' ? message(args) : message;
  if (typeof text !== 'string') return undefined;
  const fill = (token: string, value: () => string): void => {
    if ((text as string).includes(token)) text = (text as string).replaceAll(token, value());
  };
  if (Array.isArray(args.constraints))
    args.constraints.forEach((constraint, index) => fill(`$constraint${index + 1}`, () => asText(constraint)));
  if (['string', 'number', 'boolean'].includes(typeof args.value)) fill('$value', () => String(args.value));
  fill('$property', () => args.property);
  fill('$target', () => args.targetName);
  return text;
}

function asText(constraint: unknown): string {
  if (Array.isArray(constraint)) return constraint.join(', ');
  return String(typeof constraint === 'symbol' ? constraint.description : constraint);
}

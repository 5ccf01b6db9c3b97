import type { ValidationArguments } from 'class-validator';
import type { Issue } from '../../core/errors/issue';
import { Problem } from '../../core/errors/problem';
import type { Params } from '../../core/errors/template';
import type { Metadata } from './metadata';

export const UNKNOWN_VALUE_TEXT = 'an unknown value was passed to the validate function';

export function strayText(key: string): string {
  return `property ${key} should not exist`;
}

const NO_PARAMS: Params = Object.freeze({});

/** The `params` objects of constraints' issues. They tell those issues from the ones that fieldwise has worded. */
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

/** Makes the problems of one constraint from its message. One that would be worded as the last is reused. */
export function problemMaker(
  code: string,
  { constraints, context }: Metadata,
): (message: Metadata['message'], args: ValidationArguments) => Problem {
  const mayChange = [constraints].flat().some((part) => typeof part === 'object' && !(part instanceof RegExp));
  let last: { template: string; problem: Problem } | undefined;
  return (message, args) => {
    const template: unknown = typeof message === 'function' ? message(args) : message;
    if (typeof template !== 'string') return constraintProblem(code, undefined, context);
    if (last?.template === template) return last.problem;
    const problem = constraintProblem(code, fillTokens(template, args), context);
    if (!mayChange && !template.includes('$value')) last = { template, problem };
    return problem;
  };
}

/** Replaces the tokens in class-validator's order, so that a `$` in a value has the same effect as there. */
export function fillTokens(template: string, args: ValidationArguments): string {
  let text = template;
  const fill = (token: string, value: unknown): void => {
    if (text.includes(token)) text = text.replaceAll(token, asText(value));
  };
  if (Array.isArray(args.constraints)) args.constraints.forEach((part, index) => fill(`$constraint${index + 1}`, part));
  if (['string', 'number', 'boolean'].includes(typeof args.value)) fill('$value', args.value);
  fill('$property', args.property);
  fill('$target', args.targetName);
  return text;
}

function asText(constraint: unknown): string {
  if (Array.isArray(constraint)) return constraint.join(', ');
  return String(typeof constraint === 'symbol' ? constraint.description : constraint);
}

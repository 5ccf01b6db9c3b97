import type { ValidationError } from '@nestjs/common';
import { isOwnMessage } from '../class-validator/pipe';

/**
 * Puts the property before each of fieldwise's messages. Nest's default answer is a flat list, in which
 * "Enter a whole number." would not say which. Errors that have no such message stay the same objects.
 */
export function withNamedMessages(errors: ValidationError[]): ValidationError[] {
  const named = errors.map((error) => {
    const { property, constraints = {}, children } = error;
    const own = Object.keys(constraints).filter((name) => isOwnMessage(constraints, name));
    const namedChildren = children && withNamedMessages(children);
    if (own.length === 0 && namedChildren === children) return error;
    const worded = Object.fromEntries(own.map((name) => [name, `${property}: ${constraints[name]}`]));
    return { ...error, children: namedChildren, constraints: error.constraints && { ...constraints, ...worded } };
  });
  return named.every((error, index) => error === errors[index]) ? errors : named;
}

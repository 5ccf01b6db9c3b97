import type { Comparison, Operator } from '../../core/contracts/condition';

export class Operation {
  constructor(
    readonly name: Exclude<Comparison['operator'], 'equals'> | 'not' | 'all',
    readonly operand: unknown,
    readonly ignoreCase = false,
  ) {}
}

/** The operators of conditions. */
export interface Operators {
  /** One of these values. An empty list matches no row. */
  in(values: Iterable<unknown>): Operator;
  /** Anything but this value, operator or condition. `is.not(5)` matches NULL too. */
  not(operand: unknown): Operator;
  gt(value: unknown): Operator;
  gte(value: unknown): Operator;
  lt(value: unknown): Operator;
  lte(value: unknown): Operator;
  /** Has this text in it. `%` and `_` are no wildcards. */
  contains(text: string, options?: { ignoreCase?: boolean }): Operator;
  startsWith(text: string, options?: { ignoreCase?: boolean }): Operator;
  /** All of these operators for one property, or all of these conditions. */
  all(...operands: unknown[]): Operator;
}

function operator(...parts: ConstructorParameters<typeof Operation>): Operator {
  return new Operation(...parts) as unknown as Operator;
}

/** Makes the operators of a condition, as in `{ age: is.gte(18) }`. */
export const is: Operators = {
  in: (values) => operator('in', values),
  not: (operand) => operator('not', operand),
  gt: (value) => operator('gt', value),
  gte: (value) => operator('gte', value),
  lt: (value) => operator('lt', value),
  lte: (value) => operator('lte', value),
  contains: (text, options) => operator('contains', text, options?.ignoreCase),
  startsWith: (text, options) => operator('startsWith', text, options?.ignoreCase),
  all: (...operands) => operator('all', operands),
};

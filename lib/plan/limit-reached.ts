import type { Limits } from '../contracts/settings';
import { problem, type Problem } from '../errors/problem';

const CODES = { maxDepth: 'max_depth', maxItems: 'max_items', maxErrors: 'max_errors' } as const;

/** Unwinds a validation that has passed a limit. It becomes an issue, and never reaches the caller. */
export class LimitReached extends Error {
  readonly problem: Problem;

  constructor(name: keyof Limits, limits: Limits) {
    super(name);
    this.problem = problem(CODES[name], { [CODES[name]]: limits[name] });
  }
}

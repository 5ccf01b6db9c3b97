import type { Limits } from '../contracts/settings';
import { Halt } from '../errors/halt';
import { problem } from '../errors/problem';

const CODES = { maxDepth: 'max_depth', maxItems: 'max_items', maxErrors: 'max_errors' } as const;

/** Ends a validation that has passed a limit. */
export class LimitReached extends Halt {
  constructor(name: keyof Limits, limits: Limits) {
    super(problem(CODES[name], { [CODES[name]]: limits[name] }));
  }
}

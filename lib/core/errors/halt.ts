import type { Problem } from './problem';

/** Unwinds a validation that cannot go on. It becomes an issue of the whole input, or of one row, and never reaches the caller. */
export class Halt extends Error {
  constructor(
    readonly problem: Problem,
    readonly row?: number,
  ) {
    super(problem.code);
  }
}

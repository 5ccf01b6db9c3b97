import type { Environment } from '../../plan/environment';
import type { BoundField, Shape } from '../../plan/shape';
import type { Enter, Rows, Start, ValueStep } from '../frame';

/** What steps are built with. The phases come in through `entryOf`, since they in turn are made of these steps. */
export interface Planner {
  readonly environment: Environment;
  entryOf(shape: Shape, environment: Environment): Entry;
  /** Lets a plug-in add to, or replace, what phase 1 does with a field before uniqueness. */
  wrap?(field: BoundField, step: ValueStep): ValueStep;
}

/** The functions that validate the objects of a shape. Each is made when it is first needed. */
export interface Entry {
  readonly enter: Enter;
  readonly start: Start;
  /** `undefined` where rows are entered one by one. */
  readonly rows: Rows | undefined;
}

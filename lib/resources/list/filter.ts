import type { Predicate } from '../../core/contracts/condition';
import type { QueryParameter } from '../query';
import type { Visibility } from './visibility';

/** A parameter of `filterFields` or `searchFields`. */
export interface Filter extends QueryParameter {
  /** The paths that the options name for it, and that it may not look at. */
  secrets: string[];
  /** Whether a store that understands plain values only can serve it. */
  isPlain: boolean;
  /** Set where a value may be a link to this view, which stands for the key in it. */
  viewName?: string;
  /**
   * Gives what listed rows must meet, for all the values of the parameter and the texts that they were read from. It is
   * missing where all that the filter would look at is secret.
   */
  predicateFor?(this: void, values: unknown[], texts: string[], visibility: Visibility): Promise<Predicate>;
}

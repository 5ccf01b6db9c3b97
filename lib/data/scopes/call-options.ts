// Options that the library's own integrations pass. Under symbols, no user's option can be taken for one.
import type { Model, Store } from '../../core/contracts/store';
import { PAIRED } from '../../core/engine/counterparts';
import type { Restriction } from './restriction';

/** For validation: a view set's own scope. No row of its model outside it is written, linked or unlinked, at any depth. */
export const WRITE_SCOPE = Symbol('fieldwise.writeScope');

export interface WriteScope {
  model: Model;
  restriction: Restriction;
}

export { PAIRED };

/** For `save`. */
export const SAVE_STEPS = Symbol('fieldwise.saveSteps');

export interface SaveSteps {
  /** The `extra` of each root row. */
  extras?: object[];
  /** Runs last in the save's transaction, with each root row as it is stored. It must verify their scope itself. */
  beforeCommit?(this: void, saved: object[], store: Store): Promise<void>;
}

export interface OwnOptions {
  [WRITE_SCOPE]?: WriteScope;
  [PAIRED]?: boolean;
  [SAVE_STEPS]?: SaveSteps;
}

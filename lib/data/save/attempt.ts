import type { Store } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import { ValidationError } from '../../core/errors/validation-error';
import type { Shape } from '../../core/plan/shape';
import { explainViolation } from './blame';
import { confirmClaims, yieldToWaitingWriters, type Claim } from './claims';
import { draftFor, resultOf, type Draft } from './draft';
import { Planner, type Plan, type PlanOptions } from './plan';
import { readBack } from './read-back';
import { RowChanged } from './retries';
import { SharedRows } from './shared-rows';
import { Writer } from './writer';

/** What a view set adds to a save. It tries again by itself, so a `RowChanged` goes through to it. */
export interface SaveSteps extends PlanOptions {
  readonly isRetry?: boolean;
  /** The `extra` of each root row. */
  readonly extras?: object[];
  /** Further rows that the write depends on. */
  readonly claims?: Claim[];
  /** Runs last in the transaction, with each root row as it is stored. */
  beforeCommit?(this: void, rows: object[], store: Store): Promise<void>;
}

/** For `save`. No option of a user can be taken for a symbol. */
export const SAVE_STEPS = Symbol('fieldwise.saveSteps');

/**
 * The classes whose saves have met a deadlock. A listener or a trigger that updates a linked row, such as a counter,
 * causes one whenever two saves share their lock on that row.
 */
const deadlocking = new WeakSet<Shape>();

/** One attempt at a save: plan without a connection, then lock, check again, write and read back in a transaction. */
export async function attemptSave(
  store: Store | undefined,
  roots: Frame[],
  extra: object | undefined,
  steps: SaveSteps,
): Promise<object[]> {
  const planner = new Planner(store, steps);
  const shape = roots[0].shape!;
  const makePlan = (): Promise<Plan> =>
    planner.plan(
      roots.map((frame, index) => draftFor(frame, frame.shape!, { ...extra, ...steps.extras?.[index] })),
      deadlocking.has(shape),
    );
  let plan = await makePlan();
  if (store && !steps.isRetry) yieldToWaitingWriters(store, plan.claims);

  let writer: Writer | undefined;
  let shared: SharedRows | undefined;
  let lostRace: string | undefined;
  let runs = 0;
  const written = (): Draft[] => [...(shared?.created ?? []), ...(writer?.written ?? [])];

  const write = async (transaction: Store | undefined): Promise<void> => {
    // A store repeats a transaction after a deadlock, and writing has changed the drafts.
    if (runs++ > 0) {
      deadlocking.add(shape);
      plan = await makePlan();
    }
    shared = transaction && new SharedRows(transaction, lostRace !== undefined);
    writer = new Writer(transaction, shared);
    const claims = steps.claims ? [...plan.claims, ...steps.claims] : plan.claims;
    if (claims.length > 0) await confirmClaims(transaction!, claims, Boolean(steps.isRetry));
    await writer.writePlan(plan);
    if (!transaction) return;
    const rows = await readBack(transaction, written(), steps.beforeCommit ? plan.roots : []);
    await steps.beforeCommit?.(rows, transaction);
  };

  for (;;) {
    try {
      await (store?.transaction ? store.transaction(write) : write(store));
      writer!.applyToInstances();
      return plan.roots.map(resultOf);
    } catch (error) {
      // Our own messages may quote a key, which a store must not read as its driver's words.
      const isOurs = error instanceof RowChanged || error instanceof ValidationError;
      const violation = isOurs ? undefined : store?.violation?.(error);
      if (!violation) throw error;
      const mayHaveLostRace =
        violation.kind === 'unique' && store!.transaction && shared?.triesToCreate(violation.model);
      if (!mayHaveLostRace || shared!.absence === lostRace)
        throw await explainViolation({ violation, store: store!, roots: plan.roots, written: written() }, error);
      [lostRace, runs, plan] = [shared!.absence, 0, await makePlan()];
    }
  }
}

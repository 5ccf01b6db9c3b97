import type { CallOptions } from '../contracts/settings';
import type { Store } from '../contracts/store';
import { DefinitionError } from '../errors/definition-error';
import type { Issue } from '../errors/issue';
import { LimitReached } from '../plan/limit-reached';
import { storeFor, type Environment } from '../plan/environment';
import { getOrCreate } from '../support/objects';
import type { Pending } from '../support/signal';
import { Scheduler } from './scheduler';

/** Names a piece of state that each run makes when it first needs it. */
export type Slot<State> = () => State;

/** All the state of one call. Nothing in it is shared with another. */
export class Run {
  issues: Issue[] | undefined = undefined;
  /** Created when the first step returns a promise; a synchronous call has none. */
  scheduler: Scheduler | undefined = undefined;
  private chosenStore: Store | undefined = undefined;
  private slots: Map<Slot<unknown>, unknown> | undefined = undefined;

  constructor(
    readonly environment: Environment,
    readonly options: CallOptions,
    readonly isSync: boolean,
    /** How many items of lists and dictionaries have been counted. */
    private items = 0,
  ) {}

  /** Chosen on first use, so that a call which needs no store never asks for one. */
  get store(): Store | undefined {
    return (this.chosenStore ??= storeFor(this.environment, this.options));
  }

  /** Whether anything has waited or left work for later. */
  get hasState(): boolean {
    return this.slots !== undefined || this.scheduler !== undefined;
  }

  use<State>(slot: Slot<State>): State {
    return getOrCreate((this.slots ??= new Map<Slot<unknown>, unknown>()), slot, slot) as State;
  }

  peek<State>(slot: Slot<State>): State | undefined {
    return this.slots?.get(slot) as State | undefined;
  }

  schedule(): Scheduler {
    return (this.scheduler ??= new Scheduler());
  }

  /** Waits for what `culprit` returned. `recover` may turn a rejection into a result. */
  await(promise: PromiseLike<unknown>, culprit: string, recover: (error: unknown) => unknown = rethrow): Pending {
    if (!this.isSync) return this.schedule().await(promise, recover);
    // Nobody will look at this promise again, and its rejection must not end the process.
    Promise.resolve(promise).catch(() => undefined);
    throw new DefinitionError(`${culprit} is async. Call validate() instead of validateSync().`);
  }

  countItems(count: number): void {
    const { limits } = this.environment;
    if ((this.items += count) > limits.maxItems) throw new LimitReached('maxItems', limits);
  }

  checkDepth(depth: number): void {
    const { limits } = this.environment;
    if (depth > limits.maxDepth) throw new LimitReached('maxDepth', limits);
  }
}

function rethrow(error: unknown): never {
  throw error;
}

import { Pending } from '../support/signal';

/** No row starts or goes on while this many promises of user functions are open. */
const MOST_OPEN_PROMISES = 100;
/** No row starts while this many look-ups are queued. */
const BATCH_SIZE = 1000;

/** Work that is cheaper for many rows at once. */
export interface Batch {
  /** Where in the class its first request stands. Earlier batches go first, so that their rows can join later ones. */
  readonly stage: readonly number[];
  readonly size: number;
  send(): void;
}

/** Runs the parts of one call that had to wait. Most calls never need one. */
export class Scheduler {
  private openPromises = 0;
  private ready: (() => void)[] = [];
  private nextReady = 0;
  private readonly parkedLists: (() => void)[] = [];
  private readonly batches = new Set<Batch>();
  private queuedRequests = 0;
  /** Once a batch is sent, the rows in flight finish before new ones start. Otherwise batches would shrink. */
  private isDraining = false;
  private wake: (() => void) | undefined;

  get isFull(): boolean {
    return this.openPromises >= MOST_OPEN_PROMISES || this.queuedRequests >= BATCH_SIZE;
  }

  await(promise: PromiseLike<unknown>, recover: (error: unknown) => unknown): Pending {
    const pending = new Pending();
    const resume = (outcome: () => unknown): void => {
      this.openPromises--;
      this.soon(() => pending.settle(outcome()));
      this.wake?.();
    };
    this.openPromises++;
    Promise.resolve(promise).then(
      (value) => resume(() => value),
      (error) => resume(() => recover(error)),
    );
    return pending;
  }

  soon(job: () => void): void {
    this.ready.push(job);
  }

  /** Goes on with a list once there is room. */
  park(resume: () => void): void {
    this.parkedLists.push(resume);
  }

  noteRequest(batch: Batch): void {
    this.batches.add(batch);
    this.queuedRequests++;
  }

  /** Does all that can be done without waiting for a promise. */
  advance(): void {
    while (this.openPromises < MOST_OPEN_PROMISES) {
      if (this.nextReady < this.ready.length) this.runReady();
      else if (this.parkedLists.length > 0 && !this.isDraining && !this.isFull) this.parkedLists.shift()!();
      else if (this.openPromises > 0) return;
      else if (this.batches.size > 0) this.sendEarliest();
      else if (this.isDraining) this.isDraining = false;
      else return;
    }
  }

  async finish(): Promise<void> {
    for (this.advance(); this.openPromises > 0; this.advance()) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  private runReady(): void {
    const job = this.ready[this.nextReady++];
    if (this.nextReady === this.ready.length) [this.ready, this.nextReady] = [[], 0];
    job();
  }

  private sendEarliest(): void {
    const batch = [...this.batches].reduce((best, next) =>
      comparePositions(next.stage, best.stage) < 0 ? next : best,
    );
    this.batches.delete(batch);
    this.queuedRequests -= batch.size;
    this.isDraining = true;
    batch.send();
  }
}

export function comparePositions(left: readonly number[], right: readonly number[]): number {
  for (let depth = 0; depth < left.length && depth < right.length; depth++) {
    if (left[depth] !== right[depth]) return left[depth] < right[depth] ? -1 : 1;
  }
  return left.length - right.length;
}

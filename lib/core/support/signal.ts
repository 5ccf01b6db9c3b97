/** What a step returns in place of a value. One `instanceof` tells all of them from real values. */
export class Signal {}

/** The value was refused, and its errors are on record. */
export const FAILED = new Signal();

/** There is no value, and none is needed. */
export const ABSENT = new Signal();

/**
 * A result that comes later. Unlike a promise it can be settled synchronously, which lets `validateSync` batch
 * look-ups with the same code as `validate`. It has one listener, attached before it can settle.
 */
export class Pending extends Signal {
  listener!: (value: unknown) => void;
  /** In place of a listener: where the value goes on to, and what converts it on the way. Links are cheaper than closures. */
  private successor: Pending | undefined;
  private convert: ((value: unknown) => unknown) | undefined;

  settle(value: unknown): void {
    if (value instanceof Pending) value.successor = this;
    else if (this.successor) this.successor.settle(this.convert ? this.convert(value) : value);
    else this.listener(value);
  }

  chain(next: (value: unknown) => unknown): Pending {
    this.convert = next;
    return (this.successor = new Pending());
  }
}

/** Calls `next` with a result: now, or once it has settled. */
export function after<Value = unknown>(result: unknown, next: (value: Value) => unknown): unknown {
  return result instanceof Pending ? result.chain(next as (value: unknown) => unknown) : next(result as Value);
}

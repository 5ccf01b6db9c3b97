import { isThenable } from '../internal';

/** Goes on at once unless the value is a promise, so that a request that waits for nothing makes none. */
export function whenReady<Value, Result>(
  value: Value | PromiseLike<Value>,
  next: (value: Value) => Result | Promise<Result>,
): Result | Promise<Result> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

import { LimitReached } from '../../plan/limit-reached';
import { failure, type Failure } from '../../errors/problem';
import { isPlainObject, setOwn, type Row } from '../../support/objects';
import type { Run } from '../run';

const NOT_JSON = failure('invalid.json');

/** A copy of a JSON value that stands in a frame of this depth. */
export function copyJson(value: unknown, run: Run, depth: number): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (Array.isArray(value)) return copyList(value, run, depth + 1);
  return isPlainObject(value) ? copyObject(value, run, depth + 1) : NOT_JSON;
}

function copyList(items: unknown[], run: Run, depth: number): unknown[] | Failure {
  run.checkDepth(depth);
  run.countItems(items.length);
  const copy: unknown[] = [];
  for (const item of items) {
    const copied = copyJson(item, run, depth);
    if (copied === NOT_JSON) return NOT_JSON;
    copy.push(copied);
  }
  return copy;
}

function copyObject(object: Row, run: Run, depth: number): Row | Failure {
  run.checkDepth(depth);
  const keys = Object.keys(object);
  run.countItems(keys.length);
  const copy: Row = {};
  for (const key of keys) {
    if (object[key] === undefined) continue;
    const copied = copyJson(object[key], run, depth);
    if (copied === NOT_JSON) return NOT_JSON;
    setOwn(copy, key, copied);
  }
  return copy;
}

/** Holds raw input to the limits before a user's code walks it. Validation counts its items later, so this does not. */
export function checkSize(input: unknown, run: Run, depth: number): void {
  const { limits } = run.environment;
  let items = 0;
  const visit = (value: unknown, level: number): void => {
    const isList = Array.isArray(value);
    if (!isList && !isPlainObject(value)) return;
    run.checkDepth(level);
    if (isList && (items += value.length) > limits.maxItems) throw new LimitReached('maxItems', limits);
    const parts: unknown[] = isList ? value : Object.values(value);
    for (const part of parts) visit(part, isList && !Array.isArray(part) ? level : level + 1);
  };
  visit(input, depth + 1);
}

import type { Scope } from '../../core/contracts/info';
import type { Match, Model, RelationInfo, Values } from '../../core/contracts/store';
import { readCondition } from '../scopes/conditions';
import {
  checkUnderstood,
  intersect,
  isUnrestricted,
  keysWithin,
  UNRESTRICTED,
  type Restriction,
} from '../scopes/restriction';
import { callInfo, scopeLabel, scopesOf, writeScopeOf } from '../scopes/scopes';
import { needStore } from '../../core/plan/environment';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, isThenable } from '../../core/support/objects';
import { after } from '../../core/support/signal';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import { pipe } from '../../core/engine/steps/compose';
import { callForValue } from '../../core/engine/steps/user-code';
import { findInStore } from './loader';

/** What the `scopes` setting gives for each model, or a promise of it. */
const settingScopes = (): Map<Model, Restriction | Promise<Restriction>> => new Map();

/** The step that gives the `Restriction` of a field's or a rule's own scope. */
export function scopeStep(
  label: string,
  model: Model,
  scope: Scope | undefined,
  field?: BoundField,
  read = readCondition,
): ValueStep {
  if (!scope) return () => UNRESTRICTED;
  const owner = `${label}: its scope`;
  return pipe(
    callForValue(owner, (_, info) => scope(info), field),
    (condition, { run }) => read(needStore(run.store, label), model, condition, owner),
  );
}

/** Gives the `Restriction` that the caller is under for a model. `written` is the relation through which its rows would change. */
export function callerScope(run: Run, model: Model, written?: RelationInfo): unknown {
  const { environment, options, store } = run;
  const own = written ? writeScopeOf(options, store!, model, written) : UNRESTRICTED;
  if (environment.scopes.length === 0) return own;

  const known = run.use(settingScopes);
  const label = scopeLabel(model);
  const read = (conditions: unknown[]): Restriction => {
    const restriction = intersect(...conditions.map((condition) => readCondition(store!, model, condition, label)));
    known.set(model, restriction);
    return restriction;
  };
  const restriction = getOrCreate(known, model, () => {
    const conditions: unknown[] = scopesOf(environment, store!, model).map((scope) => scope(callInfo(options)));
    return conditions.some(isThenable) ? Promise.all(conditions).then(read) : read(conditions);
  });
  return after(isThenable(restriction) ? run.await(restriction, label) : restriction, (settled: Restriction) =>
    both(settled, own),
  );
}

export function both(first: Restriction, second: Restriction): Restriction {
  return second === UNRESTRICTED ? first : first === UNRESTRICTED ? second : intersect(first, second);
}

/** Looks a live row up within a restriction, and goes on with its match. */
export function findVisible(
  label: string,
  model: Model,
  restriction: Restriction,
  wanted: Values,
  frame: Frame,
  key: Key,
  next: (match: Match) => unknown,
): unknown {
  const query = { model, ignoreCase: [], purpose: 'reference' as const };
  if (isUnrestricted(restriction)) return findInStore(label, query, wanted, frame, key, next);
  const store = frame.run.store!;
  checkUnderstood(store, restriction, label);
  const { keys, predicate } = keysWithin(store, restriction, [wanted]);
  return keys[0]
    ? findInStore(label, predicate ? { ...query, predicate } : query, keys[0], frame, key, next)
    : next({ rows: [] });
}

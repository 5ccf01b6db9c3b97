import type { Match, Model, Values } from '../../core/contracts/store';
import type { Frame, Key } from '../../core/engine/frame';
import { checkUnderstood, isUnrestricted, keysWithin, type Restriction } from '../scopes/restriction';
import { findInStore } from './loader';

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

// The batched questions that a validation asks its store.
import type { Predicate } from '../../core/contracts/condition';
import type { KeyQuery, Match, Model, Values } from '../../core/contracts/store';
import type { Frame, Key } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import { needStore } from '../../core/plan/environment';
import { getOrCreate } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { checkUnderstood, keysWithin, UNRESTRICTED, type Restriction } from '../scopes/restriction';
import { identityOfKey, Loader, loaderFor } from './loader';

type Query = Omit<KeyQuery, 'keys'>;

export const NO_PROPERTIES: string[] = [];

const predicateIdentities = new WeakMap<Predicate, string>();

/** One predicate usually serves every row, and may hold a long list. */
export function identityOfPredicate(predicate: Predicate): string {
  return getOrCreate(predicateIdentities, predicate, () => identityOf(predicate));
}

/** The loader that each asker used last. The next row usually needs the same, which is cheaper to confirm than to find. */
const lastLoaders = (): Map<string, { query: Query; sample: Values; loader: Loader<Values> }> => new Map();

function keyLoaderFor(run: Run, label: string, query: Query, values: Values): Loader<Values> {
  const last = run.use(lastLoaders).get(label);
  if (last && isSameQuery(last.query, query) && hasSameLayout(last.sample, values)) return last.loader;

  const store = needStore(run.store, label);
  const { model, purpose, ignoreCase, predicate } = query;
  const layout = Object.entries(values).map(([property, value]) => (value === null ? `${property} null` : property));
  const find = (keys: Values[]): unknown =>
    store.find({ model, keys, ignoreCase: [...ignoreCase], purpose, ...(predicate && { predicate }) });
  const loader = loaderFor<Values>(
    run,
    model,
    JSON.stringify([purpose, ignoreCase, layout]) + (predicate ? identityOfPredicate(predicate) : ''),
    () => new Loader(run, `${label}: the store's look-up`, find),
  );
  run.use(lastLoaders).set(label, { query, sample: values, loader });
  return loader;
}

function isSameQuery(left: Query, right: Query): boolean {
  return (
    left.model === right.model &&
    left.purpose === right.purpose &&
    left.predicate === right.predicate &&
    (left.ignoreCase === right.ignoreCase || left.ignoreCase.join() === right.ignoreCase.join())
  );
}

/** Whether two keys name the same properties in the same order, and have `null` in the same ones. */
function hasSameLayout(left: Values, right: Values): boolean {
  const [names, others] = [Object.keys(left), Object.keys(right)];
  if (names.length !== others.length) return false;
  for (let index = 0; index < names.length; index++) {
    const name = names[index];
    if (name !== others[index] || (left[name] === null) !== (right[name] === null)) return false;
  }
  return true;
}

/** Looks one key up in the store, and goes on with its match. */
export function findInStore(
  label: string,
  query: Query,
  values: Values,
  frame: Frame,
  key: Key,
  next: (match: Match) => unknown,
): unknown {
  return keyLoaderFor(frame.run, label, query, values).ask(
    identityOfKey(Object.values(values)),
    values,
    frame,
    key,
    next,
  );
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
  const query: Query = { model, ignoreCase: NO_PROPERTIES, purpose: 'reference', predicate: undefined };
  if (restriction === UNRESTRICTED) return findInStore(label, query, wanted, frame, key, next);
  const store = frame.run.store!;
  checkUnderstood(store, restriction, label);
  const { keys, predicate } = keysWithin(store, restriction, [wanted]);
  query.predicate = predicate;
  return keys[0] ? findInStore(label, query, keys[0], frame, key, next) : next({ rows: [] });
}

/** Fetches an attribute that a stored object came without. */
export function loadFromStore(label: string, model: Model, property: string, frame: Frame, key: Key): unknown {
  const { run, instance } = frame;
  const store = needStore(run.store, label, 'load');
  const loader = loaderFor<object>(
    run,
    model,
    `load ${property}`,
    () => new Loader(run, `${label}: loading the stored value`, (objects) => store.load(model, objects, property)),
  );
  return loader.ask(identityOf(instance), instance!, frame, key, (value) => value);
}

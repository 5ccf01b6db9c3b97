import type { Predicate } from '../../core/contracts/condition';
import type { KeyQuery, Match, Model, Store, Values } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { setOwn } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';

/** A checked condition, split into what a write sets and what it can only verify. */
export interface Restriction {
  /** Equalities on the model's own columns and foreign keys, which every store understands. */
  readonly values: Values;
  readonly predicate: Predicate | undefined;
}

export const UNRESTRICTED: Restriction = Object.freeze({ values: Object.freeze({}), predicate: undefined });

export function isUnrestricted({ values, predicate }: Restriction): boolean {
  return predicate === undefined && Object.keys(values).length === 0;
}

export function equality(property: string, value: unknown): Predicate {
  return { kind: 'comparison', property, operator: 'equals', value };
}

/** The whole restriction as one predicate. */
export function asPredicate({ values, predicate }: Restriction): Predicate {
  const equalities = Object.entries(values).map(([property, value]) => equality(property, value));
  return { kind: 'and', parts: predicate ? [...equalities, predicate] : equalities };
}

/** The rows that all of these allow. Of two values for one property, the first is set and the other verified. */
export function intersect(...restrictions: Restriction[]): Restriction {
  const values: Values = {};
  const parts: Predicate[] = [];
  for (const restriction of restrictions) {
    for (const [property, value] of Object.entries(restriction.values)) {
      if (!Object.hasOwn(values, property)) setOwn(values, property, value);
      else if (identityOf(values[property]) !== identityOf(value)) parts.push(equality(property, value));
    }
    if (restriction.predicate) parts.push(restriction.predicate);
  }
  return { values, predicate: parts.length > 1 ? { kind: 'and', parts } : parts.at(0) };
}

/** As `intersect`, but gives the very same object where it can, so that rows under one scope share their queries. */
export function both(first: Restriction, second: Restriction): Restriction {
  return isUnrestricted(second) ? first : isUnrestricted(first) ? second : intersect(first, second);
}

/** Whether a predicate leads through a relation. */
export function readsOtherTables(predicate: Predicate | undefined): boolean {
  if (!predicate || predicate.kind === 'comparison') return false;
  if (predicate.kind === 'related') return true;
  return predicate.kind === 'not' ? readsOtherTables(predicate.part) : predicate.parts.some(readsOtherTables);
}

/** Refuses a predicate for a store that would ignore it, and so see every row. */
export function checkUnderstood(store: Store, { predicate }: Restriction, label: string): void {
  if (!predicate || store.understandsPredicates) return;
  throw new DefinitionError(
    `${label} has a condition beyond plain column values, and the store has not said that it understands those. Give plain values, or implement predicates and set understandsPredicates.`,
  );
}

/**
 * The query for keys within a restriction; a key that contradicts it is `undefined`. A scope may name a key's own
 * column, as in "only my own user", and neither value may then replace the other.
 */
export function keysWithin(
  store: Store,
  { values, predicate }: Restriction,
  keys: Values[],
): { keys: (Values | undefined)[]; predicate: Predicate | undefined } {
  const shared = Object.keys(keys[0] ?? {}).filter((property) => Object.hasOwn(values, property));
  const contradicts = (key: Values): boolean =>
    shared.some((property) => identityOf(values[property]) !== identityOf(key[property]));
  // The database knows better what is equal, such as a related object and its key.
  if (shared.length > 0 && store.understandsPredicates) return { keys, predicate: asPredicate({ values, predicate }) };
  return { keys: keys.map((key) => (contradicts(key) ? undefined : { ...values, ...key })), predicate };
}

/** Looks keys up among the live rows of a restriction. Gives one match per key. */
export async function findWithin(
  store: Store,
  model: Model,
  restriction: Restriction,
  wanted: Values[],
  more?: Partial<KeyQuery>,
): Promise<Match[]> {
  const { keys, predicate } = keysWithin(store, restriction, wanted);
  const askable = keys.filter((key) => key !== undefined);
  const query: KeyQuery = { model, keys: askable, ignoreCase: [], purpose: 'reference', ...more };
  const matches = askable.length > 0 ? await store.find(predicate ? { ...query, predicate } : query) : [];
  let next = 0;
  return keys.map((key) => (key ? matches[next++] : { rows: [] }));
}

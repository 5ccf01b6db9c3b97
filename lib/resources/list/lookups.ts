import type { Comparison, Predicate } from '../../core/contracts/condition';
import { equality } from '../../data/scopes/restriction';
import type { Step } from '../model-path';
import type { FilterLookup } from '../options';

/** What is compared: a column or a foreign key, at the end of some relations. */
export interface Target {
  steps: Step[];
  property: string;
}

export type Test = Pick<Comparison, 'operator' | 'ignoreCase' | 'asItem'>;

/** What ends a parameter's name. The option `date` stands for three of them. */
export type Suffix = FilterLookup | 'date__gte' | 'date__lte';

export interface Lookup {
  /** What the parameter holds. */
  takes: 'value' | 'list' | 'text' | 'flag' | 'item' | 'day';
  test: Test;
  /** For Swagger. */
  meaning: string;
}

export const LOOKUPS: Record<Suffix, Lookup> = {
  exact: { takes: 'value', test: { operator: 'equals' }, meaning: 'is this' },
  ne: { takes: 'value', test: { operator: 'equals' }, meaning: 'is not this, or is missing' },
  in: { takes: 'list', test: { operator: 'in' }, meaning: 'is one of these, with commas between' },
  gt: { takes: 'value', test: { operator: 'gt' }, meaning: 'is above this' },
  gte: { takes: 'value', test: { operator: 'gte' }, meaning: 'is this or above' },
  lt: { takes: 'value', test: { operator: 'lt' }, meaning: 'is below this' },
  lte: { takes: 'value', test: { operator: 'lte' }, meaning: 'is this or below' },
  contains: { takes: 'text', test: { operator: 'contains' }, meaning: 'contains this' },
  icontains: { takes: 'text', test: { operator: 'contains', ignoreCase: true }, meaning: 'contains this, in any case' },
  startswith: { takes: 'text', test: { operator: 'startsWith' }, meaning: 'starts with this' },
  isnull: { takes: 'flag', test: { operator: 'equals' }, meaning: 'is missing, or for false is there' },
  has: { takes: 'item', test: { operator: 'contains', asItem: true }, meaning: 'has this among its items' },
  date: { takes: 'day', test: { operator: 'equals' }, meaning: 'is on this day' },
  date__gte: { takes: 'day', test: { operator: 'gte' }, meaning: 'is on this day or later' },
  date__lte: { takes: 'day', test: { operator: 'lte' }, meaning: 'is on this day or earlier' },
};

/** The look-ups that `filterFields` may name. */
export const LOOKUP_NAMES = Object.keys(LOOKUPS).filter((name) => !name.includes('__'));

export function allOf(parts: Predicate[]): Predicate {
  return parts.length === 1 ? parts[0] : { kind: 'and', parts };
}

export function anyOf(parts: Predicate[]): Predicate {
  return parts.length === 1 ? parts[0] : { kind: 'or', parts };
}

export const ANY_ROW = allOf([]);

export function not(part: Predicate): Predicate {
  return { kind: 'not', part };
}

export function related(relation: string, part: Predicate): Predicate {
  return { kind: 'related', relation, part };
}

export function through(steps: Step[], test: Predicate): Predicate {
  return steps.reduceRight((part, { name }) => related(name, part), test);
}

export function comparison(property: string, test: Test, value: unknown): Predicate {
  return { kind: 'comparison', property, value, ...test };
}

export function compare({ steps, property }: Target, test: Test, value: unknown): Predicate {
  return through(steps, comparison(property, test, value));
}

/** One value is asked as an equality, which every store understands. */
export function isAmong(target: Target, values: unknown[]): Predicate {
  return values.length === 1
    ? compare(target, LOOKUPS.exact.test, values[0])
    : compare(target, LOOKUPS.in.test, values);
}

/** As in Django, a value is also missing where a relation on the way to it is empty. */
export function isMissing({ steps, property }: Target, isWanted: boolean): Predicate {
  const isNull = equality(property, null);
  if (!isWanted) return through(steps, not(isNull));
  return steps.reduceRight((part, { name }) => anyOf([related(name, part), not(related(name, ANY_ROW))]), isNull);
}

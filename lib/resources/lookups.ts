import type { Comparison, Predicate } from '../core/contracts/condition';
import { holdsForeignKey } from '../data/scopes/conditions';
import { equality } from '../data/scopes/restriction';
import type { Step } from './model-path';
import type { FilterLookup } from './options';

/** What is compared: a column or a foreign key, at the end of some relations. */
export interface Target {
  steps: Step[];
  property: string;
}

export type Test = Pick<Comparison, 'operator' | 'ignoreCase'>;

interface Lookup {
  /** What the parameter holds. */
  takes: 'value' | 'list' | 'text' | 'flag';
  test: Test;
  /** For Swagger. */
  meaning: string;
}

export const LOOKUPS: Record<FilterLookup, Lookup> = {
  exact: { takes: 'value', test: { operator: 'equals' }, meaning: 'is this' },
  in: { takes: 'list', test: { operator: 'in' }, meaning: 'is one of these, with commas between' },
  gt: { takes: 'value', test: { operator: 'gt' }, meaning: 'is above this' },
  gte: { takes: 'value', test: { operator: 'gte' }, meaning: 'is this or above' },
  lt: { takes: 'value', test: { operator: 'lt' }, meaning: 'is below this' },
  lte: { takes: 'value', test: { operator: 'lte' }, meaning: 'is this or below' },
  contains: { takes: 'text', test: { operator: 'contains' }, meaning: 'contains this' },
  icontains: { takes: 'text', test: { operator: 'contains', ignoreCase: true }, meaning: 'contains this, in any case' },
  startswith: { takes: 'text', test: { operator: 'startsWith' }, meaning: 'starts with this' },
  isnull: { takes: 'flag', test: { operator: 'equals' }, meaning: 'is missing, or for false is there' },
};

export const ANY_ROW: Predicate = { kind: 'and', parts: [] };

export function not(part: Predicate): Predicate {
  return { kind: 'not', part };
}

export function related(relation: string, part: Predicate): Predicate {
  return { kind: 'related', relation, part };
}

function through(steps: Step[], test: Predicate): Predicate {
  return steps.reduceRight((part, { name }) => related(name, part), test);
}

export function compare({ steps, property }: Target, test: Test, value: unknown): Predicate {
  return through(steps, { kind: 'comparison', property, value, ...test });
}

/** As in Django, a value is also missing where a relation on the way to it is empty. */
export function isMissing({ steps, property }: Target, isWanted: boolean): Predicate {
  const isNull = equality(property, null);
  if (!isWanted) return through(steps, not(isNull));
  return steps.reduceRight(
    (part, { name }): Predicate => ({ kind: 'or', parts: [related(name, part), not(related(name, ANY_ROW))] }),
    isNull,
  );
}

/** A relation is compared by its key: in the model's own table where it is there, and else in the related one. */
export function keyTarget(steps: Step[], relatedKey: string): Target {
  const { name, relation } = steps.at(-1)!;
  return holdsForeignKey(relation) ? { steps: steps.slice(0, -1), property: name } : { steps, property: relatedKey };
}

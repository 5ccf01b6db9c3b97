// Reads the `where` that an extension adds. Whatever is not known to mean the same in our SQL gives `undefined`.
import type { Comparison, Predicate } from '../../core/contracts/condition';
import { equality } from '../../data/scopes/restriction';
import type { Relation } from '../sql/table';
import { isDate, isPlainObject, toList } from '../../core/support/objects';
import type { PrismaColumn, PrismaTable } from './description';

type Reading = Predicate | undefined;

const ANY: Predicate = { kind: 'and', parts: [] };
const not = (part: Reading): Reading => part && { kind: 'not', part };

function combine(isEvery: boolean, parts: Reading[]): Reading {
  return parts.includes(undefined) ? undefined : { kind: isEvery ? 'and' : 'or', parts: parts as Predicate[] };
}

function entriesOf(filter: object): [string, unknown][] {
  return Object.entries(filter).filter(([, value]) => value !== undefined);
}

/** The rows for which a `where` is `outcome`. As in SQL, a comparison with NULL is neither true nor false. */
export function readWhere(table: PrismaTable, where: unknown, outcome = true): Reading {
  if (!isPlainObject(where)) return undefined;
  const parts = entriesOf(where).map(([name, filter]): Reading => {
    const column = table.columns.find(({ property }) => property === name);
    const relation = table.relations.get(name);
    if (column)
      return column.isArray || column.facts.scalar === 'Json' ? undefined : readColumn(column, filter, outcome);
    if (relation) return readRelation(relation, filter, outcome);
    const each = (wanted: boolean): Reading[] => toList(filter).map((part) => readWhere(table, part, wanted));
    if (name === 'AND') return combine(outcome, each(outcome));
    const reading =
      name === 'OR' ? combine(!outcome, each(outcome)) : name === 'NOT' ? combine(outcome, each(!outcome)) : undefined;
    // Under these two, the client drops a condition that says nothing.
    return reading && hasEmptyPart(reading) ? undefined : reading;
  });
  return combine(outcome, parts);
}

function hasEmptyPart(predicate: Predicate): boolean {
  return 'parts' in predicate && (predicate.parts.length === 0 || predicate.parts.some(hasEmptyPart));
}

function readColumn(column: PrismaColumn, filter: unknown, outcome: boolean): Reading {
  const { property } = column;
  const isNull = equality(property, null);
  const isValue = (value: unknown): boolean =>
    isDate(value) || ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
  const compare = (operator: Comparison['operator'], value: unknown, wanted: boolean): Reading => {
    if (operator === 'equals' && value === null) return wanted ? isNull : not(isNull);
    if (operator === 'in' ? !Array.isArray(value) || !value.every(isValue) : !isValue(value)) return undefined;
    const test: Predicate = { kind: 'comparison', property, operator, value };
    const isAlwaysFalse = Array.isArray(value) && value.length === 0;
    return wanted ? test : isAlwaysFalse ? not(test) : combine(true, [not(test), not(isNull)]);
  };
  if (!isPlainObject(filter)) return compare('equals', filter, outcome);

  const parts = entriesOf(filter).map(([name, value]): Reading => {
    if (name === 'notIn') return compare('in', value, !outcome);
    // The client negates each test of such an object by itself.
    if (name === 'not')
      return isPlainObject(value) && entriesOf(value).length !== 1 ? undefined : readColumn(column, value, !outcome);
    const isKnown = ['equals', 'in', 'gt', 'gte', 'lt', 'lte'].includes(name);
    return isKnown ? compare(name as Comparison['operator'], value, outcome) : undefined;
  });
  return combine(outcome, parts);
}

function readRelation({ property, target, kind }: Relation, filter: unknown, outcome: boolean): Reading {
  const some = (where: unknown, wanted: boolean): Reading => {
    const part = where === null ? ANY : readWhere(target as PrismaTable, where);
    const exists: Reading = part && { kind: 'related', relation: property, part };
    return wanted ? exists : not(exists);
  };
  if (filter === null) return some(null, !outcome);
  if (!isPlainObject(filter) || entriesOf(filter).length === 0) return undefined;

  const isSingle = kind.endsWith('one');
  const isShorthand = isSingle && !('is' in filter || 'isNot' in filter);
  const parts = entriesOf(isShorthand ? { is: filter } : filter).map(([name, where]): Reading => {
    if (name === 'some' || name === 'none') return some(where, outcome === (name === 'some'));
    if (isSingle && where === null) return some(null, outcome === (name === 'isNot'));
    // The client joins a single row, so that its NULLs have a say in a negation.
    return name === 'is' && outcome ? some(where, true) : undefined;
  });
  return combine(outcome, parts);
}

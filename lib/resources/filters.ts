import type { Predicate } from '../core/contracts/condition';
import { DefinitionError } from '../core/errors/definition-error';
import { BooleanField } from '../core/fields/boolean';
import type { Shape } from '../core/plan/shape';
import { suggest } from '../core/support/names';
import { getOrCreate } from '../core/support/objects';
import { columnFieldOf } from '../data/model-serializer/column-field';
import { holdsForeignKey } from '../data/scopes/conditions';
import { itemOf, type Attributes } from './attributes';
import { compare, isMissing, keyTarget, LOOKUPS, type Target, type Test } from './lookups';
import { followPath, isDescribed } from './model-path';
import type { FilterLookup, ViewSetSettings } from './options';
import { splitAtCommas, TEXT, typeOf, type FieldType, type QueryParameter } from './query';

const MOST_VALUES = 1000;
const MOST_WORDS = 50;
const FLAG = typeOf(BooleanField());
const SEARCHES: Record<string, Test | undefined> = {
  '^': { operator: 'startsWith', ignoreCase: true },
  '=': { operator: 'equals', ignoreCase: true },
};

/** A parameter of `filterFields` or `searchFields`. */
export interface Filter extends QueryParameter {
  /** The paths that the options name for it, and that it may not look at. */
  secrets: string[];
  /** Whether a store that understands plain values only can serve it. */
  isPlain: boolean;
  /** Missing where all that it would look at is secret. */
  predicateFor?(value: unknown): Predicate;
}

const known = new WeakMap<ViewSetSettings, WeakMap<Shape, Filter[]>>();

/** The filters of a view set under one class. */
export function filtersOf(attributes: Attributes): Filter[] {
  const { options, shape } = attributes;
  const byShape = getOrCreate(known, options, () => new WeakMap<Shape, Filter[]>());
  return getOrCreate(byShape, shape, () => [
    ...lookupsIn(options).map(([path, lookup]) => fieldFilter(attributes, path, lookup)),
    ...searchesIn(options).map((paths) => searchFilter(attributes, paths)),
  ]);
}

/** The parameters, for Swagger. Before the database is connected, only their names are known. */
export function filterParametersOf(attributes: Attributes): QueryParameter[] {
  const { store, model, options } = attributes;
  if (isDescribed(store, model)) return filtersOf(attributes);
  return [
    ...lookupsIn(options).map(([path, lookup]) => filterParameter(attributes, path, lookup, TEXT)),
    ...searchesIn(options).map((paths) => searchParameter(attributes, paths)),
  ];
}

function lookupsIn({ filterFields = [] }: ViewSetSettings): [string, FilterLookup][] {
  if (Array.isArray(filterFields)) return filterFields.map((path: string) => [path, 'exact']);
  return Object.entries(filterFields as Record<string, FilterLookup[]>).flatMap(([path, lookups]) =>
    lookups.map((lookup): [string, FilterLookup] => [path, lookup]),
  );
}

function searchesIn({ searchFields = [] }: ViewSetSettings): (readonly string[])[] {
  return searchFields.length > 0 ? [searchFields] : [];
}

function filterParameter(attributes: Attributes, path: string, lookup: FilterLookup, type: FieldType): QueryParameter {
  const { name } = attributes.named(path);
  const { takes, meaning } = LOOKUPS[lookup];
  return {
    name: lookup === 'exact' ? name : `${name}__${lookup}`,
    type: takes === 'flag' ? FLAG : takes === 'text' ? TEXT : type,
    list: takes === 'list' ? { most: MOST_VALUES, split: splitAtCommas } : undefined,
    description: `Only rows whose ${name.replaceAll('__', '.')} ${meaning}.`,
  };
}

function fieldFilter(attributes: Attributes, path: string, lookup: FilterLookup): Filter {
  const { takes, test } = LOOKUPS[lookup];
  const { target, type, source } = resolve(attributes, 'filterFields', path, takes);
  const parameter = filterParameter(attributes, path, lookup, type);
  const isPlain = lookup === 'exact' && target.steps.length === 0;
  if (attributes.isSecret(source)) return { ...parameter, isPlain, secrets: [path] };

  const filter = { ...parameter, isPlain, secrets: [] };
  const { rest, steps } = followPath(attributes.store, attributes.model, source);
  // As in django-filter, `?tags=1&tags=2` asks for either.
  if (lookup === 'exact' && rest === '' && steps.at(-1)!.relation.kind.endsWith('many')) {
    const list = { most: MOST_VALUES, split: splitAtCommas };
    return { ...filter, list, predicateFor: (keys) => compare(target, LOOKUPS.in.test, keys) };
  }
  return {
    ...filter,
    predicateFor: (value) => (takes === 'flag' ? isMissing(target, value as boolean) : compare(target, test, value)),
  };
}

function searchParameter(attributes: Attributes, paths: readonly string[]): QueryParameter {
  const names = paths.map((path) => attributes.named(searchOf(path).path).name.replaceAll('__', '.'));
  return {
    name: 'search',
    type: TEXT,
    list: { most: MOST_WORDS, split: splitIntoWords },
    description: `Words that must each occur in one of ${names.join(', ')}, in any case. Quotes keep a phrase together.`,
  };
}

function searchFilter(attributes: Attributes, paths: readonly string[]): Filter {
  const places = paths.map(searchOf).map(({ path, test }) => {
    const { target, source } = resolve(attributes, 'searchFields', path, 'text');
    return { path, test, target, isSecret: attributes.isSecret(source) };
  });
  const open = places.filter(({ isSecret }) => !isSecret);
  const occurs = (word: string): Predicate => ({
    kind: 'or',
    parts: open.map(({ target, test }) => compare(target, test, word)),
  });
  return {
    ...searchParameter(attributes, paths),
    isPlain: false,
    secrets: places.filter(({ isSecret }) => isSecret).map(({ path }) => path),
    ...(open.length > 0 && { predicateFor: (words) => ({ kind: 'and', parts: (words as string[]).map(occurs) }) }),
  };
}

function searchOf(entry: string): { path: string; test: Test } {
  const test = SEARCHES[entry[0]];
  return test ? { path: entry.slice(1), test } : { path: entry, test: LOOKUPS.icontains.test };
}

/** As in DRF, spaces and commas part the words, but not within a pair of quotes. */
function splitIntoWords(text: string): string[] {
  return Array.from(
    text.matchAll(/"([^"]*)"(?![^\s,])|'([^']*)'(?![^\s,])|[^\s,]+/g),
    ([word, double, single]) => double ?? single ?? word,
  );
}

/** Finds what a path of the options means in the model, and the field that converts a value for it. */
function resolve(
  attributes: Attributes,
  option: string,
  path: string,
  takes: (typeof LOOKUPS)[FilterLookup]['takes'],
): { target: Target; type: FieldType; source: string } {
  const { store, dto } = attributes;
  const { source } = attributes.named(path);
  const { steps, model, rest } = followPath(store, attributes.model, source);
  const { columns, relations, primaryKey } = store.describe(model);
  const refuse = (reason: string): never => {
    throw new DefinitionError(`The view set for ${dto.name}: ${option} names "${path}", ${reason}`);
  };

  const last = rest === '' ? steps.at(-1) : undefined;
  if (!last && !columns.includes(rest))
    refuse(`which is no column or relation. ${suggest(rest, [...columns, ...Object.keys(relations)])}`);
  const keyNames = (last && holdsForeignKey(last.relation) && last.relation.references) || primaryKey;
  if (last && (takes === 'text' || (takes !== 'flag' && keyNames.length > 1)))
    refuse(`which is a relation. Name one of its columns, as in "${path}.${columns.at(-1)}".`);

  const declared = attributes.fieldsAt(source).map((field) => (last ? itemOf(field) : field).type);
  const ofColumn = columnFieldOf(store, model, last ? keyNames[0] : rest);
  const type = ofColumn ? typeOf(ofColumn) : (declared.find(({ kind }) => kind === 'scalar') ?? TEXT);
  if (takes !== 'flag' && (type.kind !== 'scalar' || type.isList))
    refuse('whose column does not hold a single value. Only isnull can test it.');
  return { source, type, target: last ? keyTarget(steps, keyNames[0]) : { steps, property: rest } };
}

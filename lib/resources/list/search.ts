import type { Predicate } from '../../core/contracts/condition';
import type { Attributes } from '../attributes';
import { TEXT, type QueryParameter } from '../query';
import { filterableValueAt } from './field-filter';
import type { Filter } from './filter';
import { allOf, anyOf, compare, LOOKUPS, type Test } from './lookups';
import type { Visibility } from './visibility';

const MOST_WORDS = 50;
const PREFIXES: Record<string, Test | undefined> = {
  '^': { operator: 'startsWith', ignoreCase: true },
  '=': { operator: 'equals', ignoreCase: true },
};

export function searchParameter(attributes: Attributes, paths: readonly string[]): QueryParameter {
  const names = paths.map((path) => attributes.named(searchOf(path).path).name.replaceAll('__', '.'));
  return {
    name: 'search',
    type: TEXT,
    list: { most: MOST_WORDS, split: splitIntoWords },
    description: `Words that must each occur in one of ${names.join(', ')}, in any case. Quotes keep a phrase together.`,
  };
}

export function searchFilter(attributes: Attributes, paths: readonly string[]): Filter {
  const places = paths.map(searchOf).map(({ path, test }) => {
    const { target, named } = filterableValueAt(attributes, 'searchFields', path, 'text');
    return { path, test, target, named, isSecret: attributes.isSecret(named.source) };
  });
  const open = places.filter(({ isSecret }) => !isSecret);
  const occurs = async (word: unknown, visibility: Visibility): Promise<Predicate> =>
    anyOf(
      await Promise.all(open.map(({ target, test, named }) => visibility.confine(compare(target, test, word), named))),
    );
  const predicateFor: Filter['predicateFor'] = async (words, _texts, visibility) =>
    allOf(await Promise.all(words.map((word) => occurs(word, visibility))));
  return {
    ...searchParameter(attributes, paths),
    isPlain: false,
    secrets: places.filter(({ isSecret }) => isSecret).map(({ path }) => path),
    ...(open.length > 0 && { predicateFor }),
  };
}

function searchOf(entry: string): { path: string; test: Test } {
  const test = PREFIXES[entry[0]];
  return test ? { path: entry.slice(1), test } : { path: entry, test: LOOKUPS.icontains.test };
}

/** As in DRF, spaces and commas part the words, but not within a pair of quotes. */
function splitIntoWords(text: string): string[] {
  return Array.from(
    text.matchAll(/"([^"]*)"(?![^\s,])|'([^']*)'(?![^\s,])|[^\s,]+/g),
    ([word, double, single]) => double ?? single ?? word,
  );
}

import type { Issue } from '../../core/errors/issue';
import { problem, type Problem } from '../../core/errors/problem';
import { CharField } from '../../core/fields/text';
import { rowIdentity } from '../../core/plan/keys';
import { getOrCreate, getOwn, isRecord } from '../../core/support/objects';
import type { ViewSetSettings } from '../options';
import { readParameters, splitAtCommas, typeOf, type QueryParameter } from '../query';
import { notFound } from '../refusal';
import type { Resource } from '../resource';

const WRONG_TYPE = problem('incorrect_type');
const known = new WeakMap<ViewSetSettings, QueryParameter[]>();

export function checkBulkSize(resource: Resource, input: unknown): asserts input is unknown[] {
  const { maxBulk } = resource.options;
  if (Array.isArray(input) && input.length <= maxBulk) return;
  const fault = Array.isArray(input) ? problem('max_length.list', { max_length: maxBulk }) : problem('not_a_list');
  resource.refuseFor([resource.issueAt([resource.environment.wholeKey], fault)]);
}

/** The stored row that each row of the input names by its key, or else an issue at its index. */
export async function storedRowsFor(
  resource: Resource,
  input: unknown[],
  keyName: string,
): Promise<{ stored: (object | undefined)[]; issues: Issue[] }> {
  const keys = input.map((row) => (isRecord(row) ? getOwn(row, keyName) : undefined));
  const askable = [...new Set(keys.filter((key) => faultInKey(key) === undefined))];
  const matches = new Map((await resource.findAll(askable)).map((match, index) => [askable[index], match]));
  const isRepeat = repeatFinder(resource);
  const issues: Issue[] = [];

  const stored = keys.map((key, index) => {
    // Validation has its own words for a row that is no object.
    if (!isRecord(input[index])) return undefined;
    const { rows: [row] = [], malformed } = matches.get(key) ?? {};
    if (row && !isRepeat(row)) return row;
    const fault = faultInKey(key) ?? (malformed ? WRONG_TYPE : problem(row ? 'unique.repeat' : 'does_not_exist'));
    issues.push(resource.issueAt([index, keyName], fault.withParams({ input: '…' })));
    return undefined;
  });
  return { stored, issues };
}

function faultInKey(key: unknown): Problem | undefined {
  if (key === undefined || key === '') return problem('required');
  if (key === null) return problem('null');
  // JSON has rounded a larger number, perhaps to the key of another row.
  const isExact = typeof key === 'number' && Math.abs(key) <= Number.MAX_SAFE_INTEGER;
  return isExact || typeof key === 'string' ? undefined : WRONG_TYPE;
}

/** Two keys may differ and still name one row, as `1` and `'01'` do. */
function repeatFinder({ store, model }: Resource): (row: object) => boolean {
  const { primaryKey } = store.describe(model);
  const seen = new Set<string | undefined>();
  return (row) => seen.size === seen.add(rowIdentity(row, primaryKey)).size;
}

/** `?ids=`, without which nothing is deleted. */
export function idsParametersOf(options: ViewSetSettings): QueryParameter[] {
  return getOrCreate(known, options, () => [
    {
      name: 'ids',
      type: typeOf(CharField()),
      list: { most: options.maxBulk, split: splitAtCommas },
      isRequired: true,
      description: 'The keys of the objects to delete.',
    },
  ]);
}

/** The rows that `?ids=` names. */
export async function rowsToDestroy(resource: Resource): Promise<object[]> {
  const { values, issues } = await readParameters(resource, idsParametersOf(resource.options));
  resource.refuseFor(issues);
  const matches = await resource.findAll(values[0] as string[]);
  if (matches.some(({ malformed }) => malformed)) resource.refuseFor([resource.issueAt(['ids'], WRONG_TYPE)]);
  if (matches.some(({ rows }) => rows.length === 0)) throw notFound();

  const isRepeat = repeatFinder(resource);
  return matches.map(({ rows: [row] }) => row).filter((row) => !isRepeat(row));
}

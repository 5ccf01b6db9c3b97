// Validating the same input again, after a stored row has changed under a save.
import type { CallOptions } from '../../core/contracts/settings';
import type { Model, Store } from '../../core/contracts/store';
import { execute } from '../../core/engine/execute';
import { rowNumbers, type Frame } from '../../core/engine/frame';
import { returned, type Copies } from '../../core/engine/returned-data';
import type { Run } from '../../core/engine/run';
import { originOf } from '../../core/engine/validated-rows';
import { toErrorMap } from '../../core/errors/issue';
import { errorFor } from '../../core/errors/validation-error';
import { hasRelation, rowIdentity } from '../../core/plan/keys';
import { getOrCreate, getPath, isRecord, setOwn, setPath, toList, type Row } from '../../core/support/objects';
import { relationOf, setRelation } from '../../core/support/relations';
import { scopesOfRun } from '../scopes/in-validation';
import { isUnrestricted, UNRESTRICTED } from '../scopes/restriction';
import { SCOPES, type CallerScopes } from '../scopes/scopes';
import { IS_RETRY, noteAsFetched } from '../scopes/seen-rows';
import { rowsOutside } from '../scopes/visible-rows';
import { hasKey } from './claims';
import { carryEdits, restoreInput } from './edits';
import { lockInOrder } from './locks';
import { refusalOf } from './refusals';

/** The rows as they are now, also where the application's transaction reads from an older snapshot. */
export function fetchCurrent(
  store: Store,
  model: Model,
  rows: object[],
  restriction = UNRESTRICTED,
): Promise<(object | undefined)[]> {
  const lock = { model, purpose: 'update', restriction, liveOnly: false, isRead: true } as const;
  const fetch = (own: Store): Promise<(object | undefined)[]> =>
    lockInOrder(
      own,
      rows.map((row) => ({ ...lock, row })),
    );
  return store.lockRows && store.transaction ? store.transaction(fetch) : fetch(store);
}

/** Validates the roots' input against the rows as they are now. Gives new roots, with the caller's edits of the old. */
export async function validateAgain(store: Store, roots: Frame[]): Promise<Frame[]> {
  const byRun = new Map<Run, Frame[]>();
  for (const root of roots) getOrCreate(byRun, root.run, () => []).push(root);
  const renewed = new Map<Frame, Frame>();
  for (const [run, own] of byRun) {
    const { data } = run.peek(returned) ?? {};
    if (data) (await validateRoots(store, run, own, data)).forEach((root, index) => renewed.set(own[index], root));
  }
  return roots.map((root) => renewed.get(root) ?? root);
}

async function validateRoots(store: Store, run: Run, roots: Frame[], copies: Copies): Promise<Frame[]> {
  const { environment } = run;
  const { shape, input: inputCopies } = run.use(returned);
  const { many } = run.options;
  const scopes = scopesOfRun(run, store);
  const instances = await renewInstances(store, roots, scopes);
  restoreInput(inputCopies);

  // A form has been read by now, and the bounds of a list are not for a part of it.
  const unbounded = { form: undefined, minLength: undefined, maxLength: undefined, allowEmpty: undefined };
  const instance = many ? run.options.instance && instances.filter(Boolean) : instances[0];
  const options = { ...run.options, ...unbounded, store, instance, [SCOPES]: scopes, [IS_RETRY]: true } as CallOptions;
  const inputs = roots.map(({ input }) => input);
  const result = await execute(environment, shape!, many ? inputs : inputs[0], options, false);

  const places = roots.map((root) => root.pathTo(undefined)[0] as number);
  if (!result.valid) {
    const issues = result.issues.map((issue) => {
      const [first, ...rest] = issue.path;
      return many && typeof first === 'number' ? { ...issue, path: [places[first], ...rest] } : issue;
    });
    throw errorFor({ issues, errors: toErrorMap(issues, environment.wholeKey) });
  }
  const rows = many ? (result.data as object[]) : [result.data as object];
  carryEdits(
    copies,
    roots.map(({ data }, index) => [data, rows[index]]),
  );
  const renewed = rows.map((row) => originOf(row)!);
  if (many) renewed[0].run.use(rowNumbers).ofRows = places;
  return renewed;
}

/** A fresh object for each stored root row, with all that the caller's own has: relations, hidden columns and additions. */
async function renewInstances(store: Store, roots: Frame[], scopes: CallerScopes): Promise<(object | undefined)[]> {
  const byModel = new Map<Model, Frame[]>();
  for (const root of roots) {
    const { model } = root.shape!;
    if (model && root.instance && hasKey(store, model, root.instance)) getOrCreate(byModel, model, () => []).push(root);
  }
  const renewed = new Map<Frame, object>();
  for (const [model, own] of byModel) {
    const before = own.map(({ instance }) => instance!);
    const rows = await fetchCurrent(store, model, before);
    const lost = rows.indexOf(undefined);
    if (lost >= 0) throw refusalOf(own[lost], store, 'does_not_exist');
    await loadAlike(store, model, before, rows as object[], scopes, 1);
    own.forEach((root, index) => renewed.set(root, rows[index]!));
  }
  return roots.map((root) => renewed.get(root) ?? root.instance);
}

/** Relations that refer to each other would never end. */
const DEEPEST_RELATION = 4;

async function loadAlike(
  store: Store,
  model: Model,
  before: object[],
  rows: object[],
  scopes: CallerScopes,
  depth: number,
): Promise<void> {
  const { relations, columns, hidden = [] } = store.describe(model);
  const placesWith = (has: (row: object) => boolean): number[] =>
    store.load ? before.flatMap((row, index) => (has(row) ? [index] : [])) : [];
  const load = (places: number[], property: string): Promise<unknown[]> =>
    places.length > 0
      ? store.load!(
          model,
          places.map((index) => rows[index]),
          property,
        )
      : Promise.resolve([]);

  for (const column of hidden) {
    const places = placesWith((row) => getPath(row, column) !== undefined);
    (await load(places, column)).forEach((value, at) => setPath(rows[places[at]] as Row, column, value));
  }
  for (const [name, relation] of depth > DEEPEST_RELATION ? [] : Object.entries(relations)) {
    const places = placesWith((row) => hasRelation(row, name));
    if (places.length === 0) continue;
    const { primaryKey } = store.describe(relation!.model);
    const rowsIn = (value: unknown): object[] => toList(value).filter(isRecord);
    const earlier = new Map(
      places
        .flatMap((index) => rowsIn(relationOf(before[index], name)))
        .map((row) => [rowIdentity(row, primaryKey), row]),
    );
    const earlierOf = (row: object): object | undefined => earlier.get(rowIdentity(row, primaryKey));
    const values = await load(places, name);
    const related = values.flatMap(rowsIn);
    // The caller may have loaded the relation with or without the scopes. A row that was there stays either way.
    const newcomers = related.filter((row) => !earlierOf(row));
    const restriction = newcomers.length > 0 ? await scopes.of(relation!.model) : UNRESTRICTED;
    const [outside = new Set()] = isUnrestricted(restriction)
      ? []
      : await rowsOutside(store, relation!.model, [{ rows: newcomers, restriction }]);
    values.forEach((value, at) => {
      const visible = rowsIn(value).filter((row) => !outside.has(row));
      setRelation(rows[places[at]], name, Array.isArray(value) ? visible : (visible.at(0) ?? null));
    });
    const [pattern] = earlier.values();
    const patterns = related.map((row) => earlierOf(row) ?? relationsOnly(pattern, store, relation!.model));
    await loadAlike(store, relation!.model, patterns, related, scopes, depth + 1);
  }
  before.forEach((row, index) => {
    for (const [key, value] of Object.entries(row)) {
      const isStored = columns.includes(key) || Object.hasOwn(relations, key) || /^__.+__$/.test(key);
      if (!isStored && !(key in rows[index])) setOwn(rows[index], key, value);
    }
    noteAsFetched(rows[index]);
  });
}

/** A row that is new under a relation gets the same relations as its earlier siblings, and none of their values. */
function relationsOnly(sibling: object | undefined, store: Store, model: Model): object {
  const names = sibling ? Object.keys(store.describe(model).relations) : [];
  return Object.fromEntries(names.map((name) => [name, relationOf(sibling!, name)]));
}

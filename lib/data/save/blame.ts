// Whose fault it is when the database refuses a write. It is the client's only if a submitted value caused it.
import type { Store, Violation } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import { addIssue } from '../../core/engine/report';
import { resultOf } from '../../core/engine/results';
import { DefinitionError } from '../../core/errors/definition-error';
import { problem } from '../../core/errors/problem';
import { errorFor } from '../../core/errors/validation-error';
import { keyOf } from '../../core/plan/keys';
import { getOwn, isRecord, toList } from '../../core/support/objects';
import { aliasesOf, foreignKeyOf } from '../model/model-info';
import { holdsForeignKey } from '../scopes/conditions';
import { findWithin, UNRESTRICTED } from '../scopes/restriction';
import { isSameModel } from '../scopes/scopes';
import { findRowsWithin } from '../scopes/visible-rows';
import { hasKey } from './claims';
import { isSubmitted, type Draft } from './draft';
import { linksIn } from './linked-rows';
import { refusalOf, runLike } from './refusals';
import { askRulesAgain, blameByIndex } from './taken-values';

type Reason = Parameters<typeof problem>[0];

/** What is known of a refused write. */
export interface RefusedWrite {
  readonly violation: Violation;
  readonly store: Store;
  readonly roots: Draft[];
  /** Every draft that had gone to the store or to a hook. */
  readonly written: Draft[];
}

/** The error to throw for a write that the database refused: a `ValidationError`, or else the driver's own. */
export async function explainViolation(write: RefusedWrite, cause: unknown): Promise<unknown> {
  const error = await errorOf(write);
  return error ? Object.assign(error, { cause }) : cause;
}

async function errorOf(write: RefusedWrite): Promise<Error | undefined> {
  const { violation, store, roots } = write;
  const { kind, isElsewhere } = violation;
  if (kind === 'busy' || isElsewhere) return undefined;
  const suspects = suspectsOf(write);
  const unless = (isServers: boolean, reason: Reason): Error | undefined =>
    isServers || suspects.length === 0 ? undefined : vagueRefusal(roots[0].frame, suspects, store, reason);

  switch (kind) {
    case 'policy':
      return unless(false, 'out_of_scope');
    case 'unique': {
      const frames = roots.map(({ frame }) => frame);
      const isServers = !suspects.some((draft) => choosesAny(draft, violation.properties, store));
      return (
        (await askRulesAgain(frames, store)) ??
        (isServers ? undefined : await blameByIndex(violation, suspects, store)) ??
        unless(isServers, 'unique')
      );
    }
    case 'reference':
      return blameReference(write, suspects);
    case 'null':
      return blameEmptyColumn(violation, suspects, store);
    case 'value':
      return unless(
        !suspects.some((draft) => draft.model && mayOverflow(draft, violation.properties, store)),
        'overflow',
      );
    case 'check':
      return unless(!suspects.some((draft) => choosesAny(draft, violation.properties, store)), 'invalid.constraint');
  }
}

/** The drafts that the refused statement may have been for. An error without a model came from a hook, or from the commit. */
function suspectsOf({ violation: { model, values }, written, store }: RefusedWrite): Draft[] {
  if (!model) return written;
  const own = written.filter((draft) => draft.model && isSameModel(store, draft.model, model));
  const named = values && own.find((draft) => draft.values === values);
  return named ? [named] : own;
}

/** The database does not say which row of a statement it refused. */
function vagueRefusal(root: Frame, suspects: Draft[], store: Store, reason: Reason): Error {
  if (suspects.length === 1) return refusalOf(suspects[0].frame, store, reason, suspects[0].createdBy);
  const run = runLike(root.run, store);
  addIssue(run, [run.environment.wholeKey], problem(reason));
  return errorFor(resultOf(run, undefined));
}

/**
 * Whether the client has had a say in one of these properties, or in any where they are not known. It also chooses
 * the parent of a nested row, and the scope, whose values usually come from the path or from who is asking.
 */
function choosesAny(draft: Draft, properties: string[] | undefined, store: Store): boolean {
  const { model, via, restriction, values } = draft;
  if (draft.isWrittenByHook) return true;
  if (!properties) return Object.keys(values).some((attribute) => isSubmitted(draft, attribute));
  const info = store.describe(model!);
  const isServers = (name: string): boolean =>
    getOwn(values, name) === undefined
      ? info.generatesKey && info.primaryKey.includes(name)
      : !isSubmitted(draft, name) && name !== via?.heldBy && !Object.hasOwn(restriction.values, name);
  // A value that nobody gave is a default that the client could have replaced, or is derived from what it sent.
  return properties.some((property) => !aliasesOf(info, property).some(isServers));
}

/** The store names the columns whose values explain the refusal. Without any, a sequence or a listener has caused it. */
function mayOverflow(draft: Draft, properties: string[] = [], store: Store): boolean {
  const info = store.describe(draft.model!);
  // A store of the user's own may never name them.
  if (!info.typesOf && properties.length === 0) return choosesAny(draft, undefined, store);
  return properties.flatMap((name) => aliasesOf(info, name)).some((name) => isSubmitted(draft, name));
}

async function blameReference(write: RefusedWrite, suspects: Draft[]): Promise<Error | undefined> {
  const { store, roots, written } = write;
  const links = linksIn(roots, store).filter(({ model, row }) => row && hasKey(store, model, row));
  for (const model of new Set(links.map((link) => link.model))) {
    const own = links.filter((link) => link.model === model);
    const rows = await findRowsWithin(
      store,
      model,
      UNRESTRICTED,
      own.map(({ row }) => row!),
    );
    const lost = own[rows.indexOf(undefined)];
    if (lost) return refusalOf(lost.frame, store, 'does_not_exist', lost.field);
  }
  const isClients = written.some((draft) => mayBreakReference(draft, store)) && !(await hasBadExtra(written, store));
  const blamed = suspects.length > 0 ? suspects : written;
  return isClients ? vagueRefusal(roots[0].frame, blamed, store, 'invalid.constraint') : undefined;
}

/** A key that no field has looked up, an orphan that others refer to, or a change of a key that others refer to. */
function mayBreakReference(draft: Draft, store: Store): boolean {
  const { model, values, children, restriction } = draft;
  if (draft.isWrittenByHook || [...children.values()].some(({ deletesOrphans }) => deletesOrphans)) return true;
  const { relations } = store.describe(model!);
  // A store may not know of every foreign key, so any column may be one.
  return Object.keys(values).some(
    (name) =>
      Object.hasOwn(restriction.values, name) ||
      (isSubmitted(draft, name) && !(getOwn(relations, name) && values[name] === null)),
  );
}

/** Whether `extra` or a `HiddenField` refers to a row that does not exist. */
async function hasBadExtra(written: Draft[], store: Store): Promise<boolean> {
  for (const model of new Set(written.flatMap((draft) => draft.model ?? []))) {
    const info = store.describe(model);
    const drafts = written.filter((draft) => draft.model === model);
    for (const [name, relation] of Object.entries(info.relations)) {
      const references = relation!.references ?? store.describe(relation!.model).primaryKey;
      const columns = holdsForeignKey(relation!) ? foreignKeyOf(info, name) : [];
      const given = drafts.flatMap((draft) =>
        [name, ...(columns.length === 1 ? columns : [])]
          .filter(
            (one) =>
              !isSubmitted(draft, one) && one !== draft.via?.heldBy && !Object.hasOwn(draft.restriction.values, one),
          )
          .flatMap((one) => toList(getOwn(draft.extra, one) ?? getOwn(draft.values, one) ?? [])),
      );
      const keys = given
        .map((value) => (isRecord(value) ? keyOf(value, references) : { [references[0]]: value }))
        .filter(
          (key) =>
            Object.keys(key).length === references.length &&
            Object.values(key).every((part) => (part ?? null) !== null),
        );
      if ((await findWithin(store, relation!.model, UNRESTRICTED, keys)).some(({ rows }) => rows.length === 0))
        return true;
    }
  }
  return false;
}

/** A column that no field can fill is the program's fault, and no input would do better. */
function blameEmptyColumn(
  { properties: [property] = [] }: Violation,
  written: Draft[],
  store: Store,
): Error | undefined {
  if (property === undefined || written.length === 0 || written[0].isWrittenByHook) return undefined;
  const names = aliasesOf(store.describe(written[0].model!), property);
  const given = ({ values }: Draft): unknown => names.map((name) => values[name]).find((value) => value !== undefined);
  const culprit =
    written.find((draft) => given(draft) === null) ??
    written.find((draft) => !draft.instance && given(draft) === undefined) ??
    written[0];
  const { dto, fields } = culprit.frame.shape!;
  const isServers = names.some((name) => culprit.values[name] === null && !isSubmitted(culprit, name));
  const field = fields.find(
    ({ readsInput, source, type }) =>
      readsInput &&
      !isServers &&
      type.kind !== 'hidden' &&
      (names.includes(source) || property.startsWith(`${source}.`)),
  );
  if (field) return refusalOf(culprit.frame, store, given(culprit) === null ? 'null' : 'required', field);
  return new DefinitionError(
    `save(${dto.name}): "${property}" may not be null, and nothing gave it a value. Add a field for it, pass it as extra, or give it a default.`,
  );
}

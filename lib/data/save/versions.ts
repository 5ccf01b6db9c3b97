import type { Model, Store } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { needStore } from '../../core/plan/environment';
import type { BoundField, Shape } from '../../core/plan/shape';
import { getOrCreate, getOwn, getPath, setOwn, setPath, type Row } from '../../core/support/objects';
import { UNRESTRICTED } from '../scopes/restriction';
import { isSameValue } from './comparison';
import type { Draft } from './draft';
import { isVersion } from './fill-draft';
import { lockInOrder } from './locks';
import { refusalOf } from './refusals';

const FIRST_VERSION = 1;
const versionFields = new WeakMap<Shape, BoundField | null>();

/** A call that leaves the field out, or makes it read-only, still raises the version. */
export function noteVersion(draft: Draft, store: Store): void {
  const { frame, isImplied, instance, values } = draft;
  const shape = frame.shape!;
  const field = getOrCreate(versionFields, shape, () => [...shape.declared.values()].find(isVersion) ?? null);
  if (!field || isImplied) return;
  const info = store.describe(draft.model!);
  const column = field.source;
  if (!info.columns.includes(column))
    throw new DefinitionError(`${field.label}: the model has no column "${column}" for this VersionField. Add one.`);
  draft.version = { field, column, sent: getOwn(frame.data, field.property) };

  const isFilledIn = info.version === column || info.typesOf?.(column).at(0)?.hasDefault;
  if (!instance && !isFilledIn && values[column] === undefined) setOwn(values, column, FIRST_VERSION);
}

/** Refuses an update whose version is not that of the locked row. */
export function checkVersion({ version, current, frame }: Draft, store: Store): void {
  if (version?.sent === undefined || Number(getPath(current, version.column)) === version.sent) return;
  throw refusalOf(frame, store, 'stale', version.field);
}

/** The next version, in the type that the row has for it. */
export function nextVersion({ version, current }: Draft): unknown {
  const stored = getPath(current, version!.column) ?? 0;
  if (typeof stored === 'number') return stored + 1;
  const next = BigInt(stored as string) + 1n;
  return typeof stored === 'bigint' ? next : String(next);
}

/** Raises the versions that the rows' own statements have not: where a hook has written the row, or only its children changed. */
export async function raiseRemainingVersions(store: Store, drafts: Draft[]): Promise<void> {
  const byModel = new Map<Model, Draft[]>();
  for (const draft of drafts) {
    const { version, current, values } = draft;
    if (version && current && values[version.column] === undefined && hasChanged(draft))
      getOrCreate(byModel, draft.model!, () => []).push(draft);
  }
  for (const [model, own] of byModel) {
    const lock = { model, purpose: 'update', restriction: UNRESTRICTED, liveOnly: false, isRead: true } as const;
    const rows = await lockInOrder(
      store,
      own.map(({ current }) => ({ ...lock, row: current! })),
    );
    const behind = own.flatMap((draft, index) => {
      const { column } = draft.version!;
      const instance = rows[index];
      const isBehind = instance && getPath(instance, column) === getPath(draft.current, column);
      return isBehind ? [{ index, instance, values: { [column]: nextVersion(draft) } }] : [];
    });
    const changes = behind.map(({ instance, values }) => ({ instance, values }));
    const updated = changes.length > 0 ? await needStore(store, 'VersionField', 'update').update(model, changes) : [];
    behind.forEach(({ index }, at) => (rows[index] = updated[at]));

    // The version, and whatever changed with it, such as the time of the last update.
    for (const [index, { stored }] of own.entries()) {
      for (const column of store.describe(model).columns) {
        const [before, now] = [own[index].current, rows[index]].map((row) => getPath(row, column));
        if (rows[index] && !isSameValue(before, now)) setPath(stored as Row, column, now);
      }
    }
  }
}

function hasChanged(draft: Draft): boolean {
  if (draft.isMatch) return false;
  if (draft.isChanged || draft.isWrittenByHook || !draft.current) return true;
  return [...draft.children.values()].some(({ drafts }) => drafts.some(hasChanged));
}

import type { ModelInfo, Store } from '../../core/contracts/store';
import { getOrCreate, getOwn, getPath, isRecord } from '../../core/support/objects';
import { foreignKeyOf } from '../model/model-info';
import { holdsForeignKey } from '../scopes/conditions';
import { isSameValue, linkedKeyOf } from './comparison';
import { isSubmitted, type Draft } from './draft';
import { refusalOf } from './refusals';

/** A relation whose foreign key is in the model's own table. */
interface ForeignKey {
  readonly name: string;
  /** Its columns by property, or by the database's name where the model has no property for one. */
  readonly columns: string[];
  readonly references: string[];
}

const known = new WeakMap<ModelInfo, ForeignKey[]>();

/**
 * Refuses a relation that would overwrite a column with another value than the rest of the row needs there. With
 * `(tenantId, projectId)` as a foreign key, a project of another tenant would otherwise move the row to that tenant.
 */
export function checkSharedColumns(draft: Draft, store: Store): void {
  const info = store.describe(draft.model!);
  const keys = getOrCreate(known, info, () => entangledKeysOf(info, store));
  for (const key of keys) {
    const parts = givenParts(draft, key);
    if (!parts) continue;
    key.columns.forEach((column, index) => {
      const rival = rivalOver(column, parts[index], key, keys, draft, store);
      if (rival !== undefined) throw disagreement(draft, store, key.name, rival);
    });
  }
}

/** The foreign keys that have several columns, or have a column in common with another. */
function entangledKeysOf(info: ModelInfo, store: Store): ForeignKey[] {
  const keys = Object.entries(info.relations)
    .filter(([, relation]) => holdsForeignKey(relation!))
    .map(([name, relation]): ForeignKey => {
      const references = relation!.references ?? store.describe(relation!.model).primaryKey;
      const properties = foreignKeyOf(info, name);
      return {
        name,
        references,
        columns: properties.length === references.length ? properties : storedColumnsOf(info, name),
      };
    });
  const overlap = (key: ForeignKey, other: ForeignKey): boolean =>
    key !== other && key.columns.some((column) => other.columns.includes(column));
  return keys.filter((key) => key.columns.length > 1 || keys.some((other) => overlap(key, other)));
}

function storedColumnsOf(info: ModelInfo, relation: string): string[] {
  return (info.typesOf?.(relation) ?? []).map(({ name }, index) => {
    const property = info.columns.find((column) => name !== undefined && info.typesOf!(column).at(0)?.name === name);
    return property ?? `column ${name ?? `${relation} ${index}`}`;
  });
}

/** What the draft's value for a relation puts into its columns. `null` is the store's to spread. */
function givenParts({ values }: Draft, { name, references }: ForeignKey): unknown[] | undefined {
  const value = getOwn(values, name);
  if (value === undefined || value === null) return undefined;
  return isRecord(value) ? references.map((part) => getPath(value, part)) : [value];
}

function storedParts({ model, current }: Draft, key: ForeignKey, store: Store): unknown[] | undefined {
  if (!current) return undefined;
  const own = key.columns.map((column) => getPath(current, column));
  const parts = own.includes(undefined) ? Object.values(linkedKeyOf(store, model!, current, key.name) ?? {}) : own;
  return parts.length === 0 || parts.includes(null) ? undefined : parts;
}

/** The attribute that needs another value in this column, if there is one. */
function rivalOver(
  column: string,
  part: unknown,
  key: ForeignKey,
  keys: ForeignKey[],
  draft: Draft,
  store: Store,
): string | undefined {
  const differs = (other: unknown): boolean => part !== undefined && other !== undefined && !isSameValue(part, other);
  const isComposite = key.columns.length > 1;
  const plain = getOwn(draft.values, column);
  // A relation of one column and that column are two names of one value, and the later one wins.
  if (isComposite && plain !== null && differs(plain)) return column;
  if (
    isComposite &&
    store.describe(draft.model!).primaryKey.includes(column) &&
    differs(getPath(draft.current, column))
  )
    return column;

  return keys.find((other) => {
    const index = other === key ? -1 : other.columns.indexOf(column);
    if (index < 0) return false;
    const areAliases = !isComposite && other.columns.length === 1;
    const given = givenParts(draft, other);
    if (given)
      return differs(given[index]) && !(areAliases && isSubmitted(draft, key.name) !== isSubmitted(draft, other.name));
    const isRewritten = [other.name, ...other.columns].some(
      (attribute) => !key.columns.includes(attribute) && getOwn(draft.values, attribute) !== undefined,
    );
    return !areAliases && !isRewritten && differs(storedParts(draft, other, store)?.[index]);
  })?.name;
}

function disagreement(draft: Draft, store: Store, name: string, rival: string): Error {
  const { relations } = store.describe(draft.model!);
  const size = (attribute: string): number =>
    getOwn(relations, attribute)
      ? (relations[attribute]!.references?.length ?? foreignKeyOf(store.describe(draft.model!), attribute).length)
      : 0;
  // The wider key is the one that has to belong to the narrower.
  const [blamed] = [name, rival]
    .filter((one) => isSubmitted(draft, one))
    .sort((left, right) => size(right) - size(left));
  if (blamed === undefined)
    return new Error(
      `save(${draft.frame.shape!.dto.name}): "${name}" and "${rival}" share a column, and disagree on its value.`,
    );
  const other = blamed === name ? rival : name;
  // To a caller whose scope sets the column, a row with another value there does not exist.
  const reason = Object.hasOwn(draft.restriction.values, other) ? 'does_not_exist' : 'invalid.mismatch';
  const origin = draft.origins.get(blamed);
  return refusalOf(origin?.frame ?? draft.frame, store, reason, origin?.field);
}

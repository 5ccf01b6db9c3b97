// A class may list a relation beside its foreign key, as in `org` and `orgId`. A client who sends only the column means
// the relation, so the relation's field reads it, with its own scope, rules and hooks.
import type { Field, RelatedType, ScalarType } from '../../core/contracts/field';
import type { Values } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import type { Reader } from '../../core/engine/steps/input';
import { Failure, failure } from '../../core/errors/problem';
import { primaryKeyOf } from '../../core/plan/keys';
import type { BoundField, Shape } from '../../core/plan/shape';
import { getAttribute, getPath } from '../../core/support/objects';
import { isSingleKey, MISSING } from './related-keys';

/** The option that marks a generated field which is read-only for no reason but that its relation is listed too. */
export const STANDS_FOR = Symbol('fieldwise.standsFor');

export interface ForeignKey {
  readonly relation: string;
  readonly parts: readonly { readonly column: string | undefined; readonly references: string }[];
}

function foreignKeysOf({ options }: Field): readonly ForeignKey[] {
  return (options as { [STANDS_FOR]?: ForeignKey[] })[STANDS_FOR] ?? [];
}

/** The input of a related field for which only columns were sent. */
export class KeyColumns {
  constructor(
    readonly foreignKey: ForeignKey,
    readonly sent: ReadonlyMap<BoundField, unknown>,
  ) {}
}

const WRONG_TYPE = failure('incorrect_type');

/** The reader of a related field's input, with the columns that stand for it as a fallback. */
export function withKeyColumns(shape: Shape, field: BoundField, read: Reader): Reader {
  const keyOfRelation = (column: BoundField): ForeignKey | undefined =>
    foreignKeysOf(column).find(({ relation }) => relation === field.source);
  // An action that makes a field read-only has a copy of it.
  const columns = shape.fields.filter(
    (column) =>
      keyOfRelation(column) &&
      column === shape.declared.get(column.property) &&
      column.transformation.readsInput &&
      !column.options.when,
  );
  if (columns.length === 0) return read;
  const foreignKey = keyOfRelation(columns[0])!;
  // A column that several relations share, such as a tenant's, does not say which of them is meant.
  const isTelling = (column: BoundField): boolean =>
    foreignKey.parts.length === 1 || foreignKeysOf(column).length === 1;

  return (input, isInstance) => {
    const own = read(input, isInstance);
    if (own !== undefined) return own;
    const sent = new Map<BoundField, unknown>();
    for (const column of columns) {
      const value = getAttribute(input, column.key) ?? (isInstance ? getAttribute(input, column.property) : undefined);
      if (value !== undefined || getAttribute(input, column.key) === null) sent.set(column, value ?? null);
    }
    if (![...sent.keys()].some(isTelling)) return undefined;
    return [...sent.values()].some((value) => value === null || value === '') ? null : new KeyColumns(foreignKey, sent);
  };
}

/** The values to look the related row up by. A part that was not sent is the stored one, unless the rest will do. */
export function wantedByColumns({ foreignKey, sent }: KeyColumns, type: RelatedType, frame: Frame): Values | Failure {
  const { run, instance } = frame;
  const wanted: Values = {};
  for (const [{ source, type: columnType }, input] of sent) {
    if (!isSingleKey(input)) return WRONG_TYPE;
    const keyType = (columnType.kind === 'related' ? columnType.keyField?.type : columnType) as ScalarType | undefined;
    const value = keyType?.kind === 'scalar' ? keyType.parse(input, run.environment) : input;
    if (value instanceof Failure) return value.value === undefined ? WRONG_TYPE : MISSING;
    wanted[foreignKey.parts.find(({ column }) => column === source)!.references] = value;
  }
  if (primaryKeyOf(run.store, type.model).every((property) => property in wanted)) return wanted;
  for (const { column, references } of foreignKey.parts) {
    wanted[references] ??= instance && column !== undefined ? getPath(instance, column) : undefined;
    if (wanted[references] === undefined || wanted[references] === null) return WRONG_TYPE;
  }
  return wanted;
}

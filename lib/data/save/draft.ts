import type { Model, RelationInfo, Values } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import { DefinitionError } from '../../core/errors/definition-error';
import type { BoundField, Hook } from '../../core/plan/shape';
import { UNRESTRICTED, type Restriction } from '../scopes/restriction';

/** One row that a save is about to write. */
export interface Draft {
  /** Where the row stands in the input. */
  readonly frame: Frame;
  readonly model: Model | undefined;
  instance: object | undefined;
  /** Values that win over the submitted ones. */
  readonly extra: Values;
  values: Values;
  /** The submitted values that the model has no place for. */
  readonly unstored: Values;
  /** The relation through which its parent holds it. */
  readonly via: RelationInfo | undefined;
  /** Values for paths into JSON columns. */
  readonly patches: { column: string; path: string; value: unknown }[];
  /** The objects to save with this one, by relation. */
  readonly children: Map<string, Children>;
  /** Made for a dotted `source`. It has no class of its own, and updates whatever its parent refers to. */
  readonly isImplied: boolean;
  /** The fields that gave `values` their entries, by attribute. */
  readonly origins: Map<string, Origin>;
  /** The scope that the row must be within, before and after the write. */
  restriction: Restriction;
  /** What its fields' own scopes hide of a relation's stored rows, by attribute. */
  fieldScopes?: Map<string, Restriction>;
  /** Its `VersionField`, and the version that the client sent. */
  version?: { field: BoundField; column: string; sent: unknown };
  /** The stored row under its lock. */
  current?: object;
  /** It stands for a row that `matchBy` has found, which is linked and otherwise left as it is. */
  isMatch?: boolean;
  /** An earlier draft of the same save that creates the row that this one matches. */
  sameAs?: Draft;
  /** The same for all children that `matchBy` takes for one row. */
  matchKey?: string;
  /** The field whose `create: true` makes this row. */
  createdBy?: BoundField;
  parent?: Draft;
  isWrittenByHook?: boolean;
  /** The save has changed the row or its links. */
  isChanged?: boolean;
  /** The row as the store returned it. */
  stored?: object;
}

/** A field, and the frame of the object that has it. */
export interface Origin {
  readonly field: BoundField;
  readonly frame: Frame;
}

export interface Children {
  /** The nested field. A dotted `source` has none. */
  readonly field?: BoundField;
  readonly relation: RelationInfo;
  readonly drafts: Draft[];
  readonly deletesOrphans: boolean;
}

/** `place` is the model of a root row, or the relation that leads to a child. */
export function draftFor(
  frame: Frame,
  place: { model: Model | undefined } | RelationInfo,
  extra: Values = {},
  isImplied = false,
): Draft {
  return {
    frame,
    model: place.model,
    via: 'kind' in place ? place : undefined,
    unstored: {},
    origins: new Map(),
    restriction: UNRESTRICTED,
    instance: isImplied ? undefined : frame.instance,
    extra,
    values: {},
    patches: [],
    children: new Map(),
    isImplied,
  };
}

/** The class's own `create` or `update`, which one without a model must have. */
export function hookOf({ frame, instance, model, isImplied }: Draft): Hook | undefined {
  const { dto, create, update } = frame.shape!;
  const hook = isImplied ? undefined : instance ? update : create;
  if (hook || model) return hook;
  const needed = instance ? 'update(instance, data, info)' : 'create(data, info)';
  throw new DefinitionError(
    `${dto.name} has no model, so save needs static ${needed}. Add it, or add @Meta({ model }).`,
  );
}

/** The caller's own object for an update, and the new one for an insert. */
export function resultOf({ instance, stored }: Draft): object {
  return instance ?? stored!;
}

/** The related field that gave an attribute its value, if one did. */
export function relatedFieldAt({ origins }: Draft, attribute: string): BoundField | undefined {
  const field = origins.get(attribute)?.field;
  return field && (field.child ?? field).type.kind === 'related' ? field : undefined;
}

/** Whether the value of an attribute came from the input, and not from `extra`, a scope or a `HiddenField`. */
export function isSubmitted({ values, extra, origins }: Draft, attribute: string): boolean {
  if (!Object.hasOwn(values, attribute) || values[attribute] === undefined) return false;
  // A value for an embedded object is spread over its columns.
  for (let path = attribute; path !== ''; path = path.slice(0, Math.max(0, path.lastIndexOf('.')))) {
    if (Object.hasOwn(extra, path) && extra[path] !== undefined) return false;
    if (origins.get(path)?.field.type.kind === 'hidden') return false;
  }
  return true;
}

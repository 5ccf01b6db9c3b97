import type { CompositeType } from '../../core/contracts/field';
import type { ModelInfo, Store } from '../../core/contracts/store';
import { Frame, PARTIAL } from '../../core/engine/frame';
import { originOf } from '../../core/engine/validated-rows';
import { DefinitionError } from '../../core/errors/definition-error';
import { targetOf, type BoundField, type HasParts, type Shape } from '../../core/plan/shape';
import { tagOfInstance } from '../../core/plan/unions';
import { suggest } from '../../core/support/names';
import { getOwn, getPath, isRecord, setOwn, setPath, toList, type Row } from '../../core/support/objects';
import { draftFor, type Draft } from './draft';

/** Sorts a draft's data into column values and children. What has no place in the model is set aside. */
export function fillDraft(draft: Draft, store: Store): void {
  const filler = new DraftFiller(draft, store);
  if (!draft.isImplied) filler.addObject(draft.frame, '');
  for (const [attribute, value] of Object.entries(draft.extra)) {
    if (value === undefined) continue;
    draft.children.delete(attribute);
    // Set anew, so that it comes after a submitted relation or foreign key that shares its column.
    Reflect.deleteProperty(draft.values, attribute);
    if (filler.addValue(attribute, value)) continue;
    const { columns, relations } = store.describe(draft.model!);
    const advice = suggest(attribute, [...columns, ...Object.keys(relations)]);
    throw new DefinitionError(
      `save(${draft.frame.shape!.dto.name}): the model has no "${attribute}" for extra to set. ${advice}`,
    );
  }
}

class DraftFiller {
  private readonly info: ModelInfo;

  constructor(
    private readonly draft: Draft,
    private readonly store: Store,
  ) {
    this.info = store.describe(draft.model!);
  }

  addObject(frame: Frame, prefix: string): void {
    for (const [property, value] of Object.entries(frame.data)) {
      if (value === undefined) continue;
      // A key without a field was added by a hook, or by the caller.
      const field = frame.shape!.declared.get(property);
      if (field && isVersion(field)) continue;
      const source = field?.source ?? property;
      const attribute = source === '*' ? prefix.slice(0, -1) : prefix + source;
      if (field && isComposite(field) && getOwn(this.info.relations, attribute))
        throw new DefinitionError(
          `${field.label}: ${field.type.name} cannot be saved to the relation "${attribute}". Use a related field, NestedField or UnionField.`,
        );
      if (field?.holdsObjects) this.addNested(frame, field, attribute, value);
      else this.addSubmitted(attribute, field ? storable(field, value, frame) : value);
      if (field) this.draft.origins.set(attribute, { field, frame });
    }
  }

  private addSubmitted(attribute: string, value: unknown): void {
    if (!this.addValue(attribute, value)) setOwn(this.draft.unstored, attribute, value);
  }

  /** Whether the model has a place for the value. */
  addValue(attribute: string, value: unknown): boolean {
    const { values, patches, children, frame } = this.draft;
    const { columns, relations } = this.info;
    if (columns.includes(attribute) || getOwn(relations, attribute)) {
      setOwn(values, attribute, value);
      return true;
    }

    const embedded = columns.filter((column) => column.startsWith(`${attribute}.`));
    for (const column of embedded) {
      const part = getPath(value, column.slice(attribute.length + 1));
      if (part !== undefined) values[column] = part;
    }
    const holder = [...columns, ...Object.keys(relations)].find((name) => attribute.startsWith(`${name}.`));
    if (holder === undefined) return embedded.length > 0;

    const rest = attribute.slice(holder.length + 1);
    const relation = getOwn(relations, holder);
    if (!relation) {
      patches.push({ column: holder, path: rest, value });
      return true;
    }
    if (relation.kind.endsWith('many')) return false;
    if (!children.has(holder))
      children.set(holder, { relation, drafts: [draftFor(frame, relation, {}, true)], deletesOrphans: false });
    const [child] = children.get(holder)!.drafts;
    return child !== undefined && new DraftFiller(child, this.store).addValue(rest, value);
  }

  private addNested(frame: Frame, field: BoundField, attribute: string, value: unknown): void {
    const relation = getOwn(this.info.relations, attribute);
    if (relation) {
      const list = Array.isArray(value) ? frame.openCollection(field.key, value, false) : undefined;
      const drafts = (value === null ? [] : toList<Row>(value as Row)).map((data, index) =>
        draftFor(childFrame(field, data, list ?? frame, list ? index : field.key), relation),
      );
      this.draft.children.set(attribute, {
        field,
        relation,
        drafts,
        deletesOrphans: field.options.orphans === 'delete',
      });
    } else if (isRecord(value) && (frame.mode & PARTIAL || !this.info.columns.includes(attribute))) {
      // An embedded object, the object itself, or a part of a JSON column: each value goes to its own place.
      this.addObject(childFrame(field, value, frame, field.key), attribute && `${attribute}.`);
    } else {
      this.addSubmitted(attribute, storable(field, value, frame));
    }
  }
}

export function isVersion({ type }: BoundField): boolean {
  return type.kind === 'scalar' && type.isVersion === true;
}

function isComposite({ type, child }: BoundField): boolean {
  return child ? isComposite(child) : type.kind === 'composite';
}

function shapeOf(field: BoundField, data: object, { run }: Frame): Shape {
  const item = field.child ?? field;
  return run.environment.shapes.of(item.targets.get(tagOfInstance(item, data) ?? '') ?? targetOf(item)!);
}

/** The frame in which validation matched a child, or a fresh one for a new child. */
function childFrame(field: BoundField, data: Row, parent: Frame, key: string | number): Frame {
  const origin = originOf(data);
  const shape = shapeOf(field, data, parent);
  const matched = origin?.run === parent.run ? origin : undefined;
  const input = matched?.input ?? getPath(parent.input, parent.shape ? field.key : `${field.key}.${key}`);
  return new Frame(parent.run, parent, key, shape, input, matched?.instance, parent.mode, data);
}

/** A value for a JSON column: nested objects become plain, keyed by `source` as output expects them. */
function storable(field: BoundField, value: unknown, frame: Frame): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { child, type } = field;
  if (child && Array.isArray(value)) return value.map((item) => storable(child, item, frame));
  if (child) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, storable(child, item, frame)]));
  if (type.kind === 'composite')
    return (type as CompositeType & HasParts).mapParts(field, value, (part, item) => storable(part, item, frame));
  if (type.kind !== 'nested' && type.kind !== 'union') return value;

  const plain: Row = {};
  if (type.kind === 'union' && typeof type.discriminator === 'string')
    setOwn(plain, type.discriminator, tagOfInstance(field, value));
  for (const [property, part] of Object.entries(value)) {
    const inner = shapeOf(field, value, frame).declared.get(property);
    if (inner?.source === '*') Object.assign(plain, storable(inner, part, frame));
    else setPath(plain, inner?.source ?? property, inner ? storable(inner, part, frame) : part);
  }
  return plain;
}

import type { RelatedType } from '../../core/contracts/field';
import type { Model, Store } from '../../core/contracts/store';
import type { Frame } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import type { BoundField } from '../../core/plan/shape';
import { getOrCreate, isIterable, isRecord } from '../../core/support/objects';
import { relationAt } from '../lookups/stored-values';
import { linksOf } from '../scopes/links';
import type { Restriction } from '../scopes/restriction';
import type { Draft } from './draft';

/** A row that validation has looked up, and that the data to save still refers to. */
export interface UsedLink {
  readonly model: Model;
  readonly type: RelatedType;
  /** What stands for it in the data. */
  readonly value: unknown;
  /** `undefined` where the save is to create it. */
  readonly row: object | undefined;
  readonly restriction: Restriction;
  /** The row holds the foreign key, so linking it changes it. */
  readonly isChanged: boolean;
  readonly root: Draft;
  /** The object and the field to blame. */
  readonly frame: Frame;
  readonly field: BoundField | undefined;
}

/** A hook may have dropped a looked-up row, and a save may be given only some rows of a list. */
export function linksIn(roots: Draft[], store: Store): UsedLink[] {
  const byRun = new Map<Run, Draft[]>();
  for (const root of roots) if (linksOf(root.frame.run)) getOrCreate(byRun, root.frame.run, () => []).push(root);

  const used: UsedLink[] = [];
  for (const [run, own] of byRun) {
    const holders = holdersOf(own, run);
    for (const [field, byValue] of linksOf(run)!) {
      const type = field.type as RelatedType;
      for (const [value, links] of byValue) {
        const root = holders.get(field.property)?.get(value);
        if (!root || store.knowsModel?.(type.model!) === false) continue;
        for (const { row, restriction, frame, key } of links) {
          const blamed = frame.fieldAt(key);
          const isReplaced = frame.owner!.depth === root.frame.depth && isOverridden(root, blamed);
          if (isReplaced && own.length === 1) continue;
          const isChanged = Boolean(relationAt(frame, key)?.heldBy);
          used.push({
            model: type.model!,
            type,
            value,
            row,
            restriction,
            isChanged,
            root,
            frame: frame.owner!,
            field: blamed,
          });
        }
      }
    }
  }
  return used;
}

function isOverridden({ extra }: Draft, field: BoundField | undefined): boolean {
  return field !== undefined && Object.hasOwn(extra, field.source) && extra[field.source] !== undefined;
}

/** For each property that a related field has: the values under it at any depth, each with a root row that holds it. */
function holdersOf(roots: Draft[], run: Run): Map<string, Map<unknown, Draft>> {
  const { shapes } = run.environment;
  const holders = new Map([...linksOf(run)!.keys()].map(({ property }) => [property, new Map<unknown, Draft>()]));
  const rows = new Set([...linksOf(run)!.values()].flatMap((byValue) => [...byValue.keys()]));
  const seen = new Set<object>();

  const visit = (value: unknown, property: string, root: Draft): void => {
    const values = holders.get(property);
    if (values && !values.has(value)) values.set(value, root);
    if (typeof value !== 'object' || value === null || rows.has(value) || ArrayBuffer.isView(value)) return;
    if (seen.size === seen.add(value).size) return;
    if (isIterable(value)) for (const item of value) visit(item, property, root);
    else if (isRecord(value)) {
      // The keys of a dictionary are no properties, and a hook may have made a plain copy of a nested object.
      const isDictionary = values !== undefined && !shapes.isDto(value.constructor);
      for (const [key, part] of Object.entries(value))
        visit(part, isDictionary && !holders.has(key) ? property : key, root);
    }
  };
  for (const root of roots) visit(root.frame.data, '', root);
  return holders;
}

import type { FieldType } from '../../core/contracts/field';
import { noteNarrowed } from '../../core/output/narrowed-relations';
import { defineOwn, getAttribute, getOrCreate, isRecord, toList, type Row } from '../../core/support/objects';
import { relationOf, setRelation } from '../../core/support/relations';
import { readsPrivateMember, standInFor } from './stand-ins';

/** What is known of one relation of one object. */
export interface LoadedRelation {
  /** The rows that the caller may see. Unset while only fields with a scope of their own have asked. */
  visible?: unknown;
  /** What each field with a scope of its own shows. */
  narrowed?: Map<FieldType, unknown>;
}

/** What has been loaded for one answer. It is kept beside the objects, until it is put on them or on stand-ins. */
export class LoadedRelations {
  /** The keys that a related field can write without the related row. */
  readonly references = new Map<FieldType, Map<Row, unknown>>();
  private readonly relations = new Map<Row, Map<string, LoadedRelation>>();
  /** The attributes, other than relations, that lead to objects with relations. */
  private readonly passages = new Map<Row, Map<string, unknown>>();

  /** A dotted `path` is a relation of an embedded object. */
  of(object: Row, path: string): LoadedRelation {
    const dot = path.lastIndexOf('.');
    const holder = dot < 0 ? object : this.pass(object, path.slice(0, dot));
    if (!isRecord(holder)) return {};
    const byName = getOrCreate(this.relations, holder, () => new Map<string, LoadedRelation>());
    return getOrCreate(byName, path.slice(dot + 1), () => ({}));
  }

  /** The value at a dotted path. The way is noted, since a stand-in at its end needs one for each object before it. */
  pass(object: Row, path: string): unknown {
    let value: unknown = object;
    for (const name of path.split('.')) {
      if (value === null || value === undefined) break;
      const holder = Object(value) as Row;
      value = getAttribute(holder, name);
      if (isRecord(holder) && Object.hasOwn(holder, name))
        getOrCreate(this.passages, holder, () => new Map<string, unknown>()).set(name, value);
    }
    return value;
  }

  /** Changes the objects themselves. */
  putOnObjects(): void {
    for (const [holder, byName] of this.relations) {
      for (const [name, loaded] of byName) {
        if (!changes(holder, name, loaded)) continue;
        const whole = wholeOf(loaded);
        setRelation(holder, name, whole);
        noteFields(holder, name, whole, loaded);
      }
    }
  }

  /** Makes a stand-in for each object that would have to change, and for each that leads to one. */
  putOnStandIns(): Map<Row, Row> {
    const standIns = new Map<Row, Row>();
    const affected = this.affectedObjects();
    for (const object of affected) standIns.set(object, standInFor(object));
    const swap = (value: unknown): unknown =>
      Array.isArray(value) ? value.map(swap) : (standIns.get(value as Row) ?? value);

    for (const object of affected) {
      const standIn = standIns.get(object)!;
      for (const [name, value] of this.passages.get(object) ?? []) defineOwn(standIn, name, swap(value));
      for (const [name, loaded] of this.relations.get(object) ?? []) {
        const whole = swap(wholeOf(loaded));
        if (whole === undefined) continue;
        putOnStandIn(standIn, name, whole);
        noteFields(standIn, name, whole, loaded);
      }
      for (const byObject of this.references.values())
        if (byObject.has(object)) byObject.set(standIn, byObject.get(object));
    }
    return standIns;
  }

  private affectedObjects(): Set<Row> {
    const affected = new Set<Row>();
    const holders = new Map<unknown, Row[]>();
    const link = (holder: Row, value: unknown): void => {
      for (const part of toList(value)) if (isRecord(part)) getOrCreate(holders, part, () => []).push(holder);
    };
    for (const [holder, byName] of this.passages) for (const value of byName.values()) link(holder, value);
    for (const [holder, byName] of this.relations) {
      for (const [name, loaded] of byName) {
        if (changes(holder, name, loaded)) affected.add(holder);
        link(holder, wholeOf(loaded));
      }
    }
    for (const object of affected) for (const holder of holders.get(object) ?? []) affected.add(holder);
    return affected;
  }
}

function changes(holder: Row, name: string, { visible, narrowed }: LoadedRelation): boolean {
  return narrowed !== undefined || (visible !== undefined && visible !== relationOf(holder, name));
}

/** All the rows that some field shows. A list is a new one, since notes are attached to it. */
function wholeOf({ visible, narrowed }: LoadedRelation): unknown {
  if (!narrowed) return visible;
  const values = visible === undefined ? [...narrowed.values()] : [visible];
  return Array.isArray(values[0]) ? [...new Set(values.flat())] : (values.find(Boolean) ?? values[0]);
}

function noteFields(holder: Row, name: string, whole: unknown, { narrowed }: LoadedRelation): void {
  if (!narrowed) return;
  const sizeOf = (value: unknown): number => toList(value).filter(Boolean).length;
  const fewer = [...narrowed].filter(([, value]) => sizeOf(value) < sizeOf(whole));
  noteNarrowed(holder, name, { whole, byField: new Map(fewer) });
}

function putOnStandIn(standIn: Row, name: string, value: unknown): void {
  try {
    setRelation(standIn, name, value);
  } catch (error) {
    if (!readsPrivateMember(error)) throw error;
    defineOwn(standIn, name, value);
  }
}

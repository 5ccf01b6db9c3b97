import type { CallOptions, ValidationResult } from '../contracts/settings';
import type { Path } from '../errors/issue';
import { fieldAt, type BoundField, type Shape } from '../plan/shape';
import type { Row } from '../support/objects';
import type { Run } from './run';

/** Flags that an object hands down to its parts. */
export const PARTIAL = 1;
export const REJECTS_UNKNOWN = 2;
export const TRACED = 4;

/** Where the rows of the root list stood in the input, if empty ones were skipped. */
export const rowNumbers = (): { ofRows: number[] } => ({ ofRows: [] });

/** A wire name or an index. `undefined` stands for the frame as a whole. */
export type Key = string | number | undefined;

/** Turns the input at `key` of a frame into its value, or returns a `Signal`. */
export type ValueStep = (input: unknown, frame: Frame, key: Key) => unknown;

/** Runs the phases of one object. `parent` and `key` say where it stands. `frame` is there if phase 0 has opened one. */
export type Enter = (
  input: unknown,
  run: Run,
  parent: Frame | undefined,
  key: Key,
  instance: object | undefined,
  mode: number,
  frame?: Frame,
) => unknown;

/** Does for a list of new objects what `fill` does. */
export type Rows = (list: Frame, inputs: unknown[], values: unknown[], step: ValueStep) => unknown;

/** Does a whole call for one object that has no stored counterpart. */
export type Start = (
  input: unknown,
  options: CallOptions,
  isSync: boolean,
  mode: number,
) => ValidationResult<unknown> | Promise<ValidationResult<unknown>>;

/** What only few frames need. */
export interface FrameNotes {
  failedProperties?: string[];
  /** What the first rules of the class have answered, where generated code has asked them already. */
  answers?: unknown[];
  /** The fields that `when` left out. */
  omitted?: BoundField[];
  /** The `createOnly` fields that were found to repeat their stored value, each with that value. */
  unchanged?: Map<BoundField, unknown>;
  /** The identity of the value that each uniqueness rule has seen. */
  checked?: Map<object, string>;
  /** A dictionary's keys, and the place of each among them. */
  keys?: string[];
  ranks?: Map<Key, number>;
  /** What each key of a dictionary was converted to. */
  convertedKeys?: Map<Key, string>;
  /** The reports that are held back at each key, while a field that may not be the right one is tried there. */
  held?: Map<Key, (() => void)[] | undefined>;
  /** The errors of the items go to the list itself. */
  isFlat?: boolean;
  /** The stored counterparts of a list's rows, by key, and the keys that rows have taken. */
  stored?: Map<string | undefined, object>;
  taken?: Set<string>;
}

/** An object, list or dictionary on its way through validation. */
export class Frame {
  failed = false;
  /** The input after phase 0. */
  prepared: unknown;
  notes: FrameNotes | undefined = undefined;

  constructor(
    readonly run: Run,
    readonly parent: Frame | undefined,
    readonly key: Key,
    /** Lists and dictionaries have none, and share `input` and `instance` with the object that holds them. */
    readonly shape: Shape | undefined,
    readonly input: unknown,
    readonly instance: object | undefined,
    readonly mode: number,
    public data: Row,
    readonly depth: number = parent === undefined ? 1 : parent.depth + 1,
  ) {
    this.prepared = input;
  }

  /** The frame of a list or dictionary at `key`. A list of objects is on one level with its rows. */
  openCollection(key: Key, data: object, addsLevel: boolean): Frame {
    const depth = addsLevel ? this.depth + 1 : this.depth;
    return new Frame(this.run, this, key, undefined, this.input, this.instance, this.mode, data as Row, depth);
  }

  note(): FrameNotes {
    return (this.notes ??= {});
  }

  /** The nearest object: this frame, or the one that holds this list. The root list has none. */
  get owner(): Frame | undefined {
    return this.shape ? this : this.parent?.owner;
  }

  /** The field of the nearest object under which `key` of this frame stands. */
  fieldAt(key: Key): BoundField | undefined {
    return this.shape ? fieldAt(this.shape, key) : this.parent?.fieldAt(this.key);
  }

  /** Whether the input is an instance of its class, which is read by property. */
  get readsInstance(): boolean {
    const shape = this.owner?.shape;
    return shape !== undefined && this.input instanceof shape.dto;
  }

  pathTo(key: Key): Path {
    if (this.parent === undefined) {
      if (typeof key === 'number') return [this.run.peek(rowNumbers)?.ofRows[key] ?? key];
      return key === undefined ? [] : [key];
    }
    const path = this.parent.pathTo(this.key);
    if (key !== undefined) path.push(key);
    return path;
  }

  /** Orders places as a walk that never waits would meet them. Without rows, it orders the steps of the class. */
  positionOf(key: Key, withRows = true): number[] {
    const position = this.parent?.positionOf(this.key, withRows) ?? [];
    if (this.shape) {
      const rank = this.shape.fields.findIndex((field) => field.key === key);
      position.push(rank < 0 ? Infinity : rank);
    } else if (withRows) {
      const notes = this.notes;
      if (notes?.keys) notes.ranks ??= new Map(notes.keys.map((name, rank) => [name, rank]));
      position.push(typeof key === 'number' ? key : (notes?.ranks?.get(key) ?? Infinity));
    }
    return position;
  }
}

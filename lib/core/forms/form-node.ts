import { isUploadLike } from '../fields/formats/upload';
import { getOrCreate, isPlainObject } from '../support/objects';

const INDEX = /^\d{1,15}$/;

/** What the nodes of one form share. */
export interface FormSource {
  /** Is told of the values that are taken out of lists and objects, and stops at the limit. */
  readonly count: (values: number) => void;
  /** The form is a list of rows, as from a spreadsheet. */
  readonly isSheet: boolean;
}

/** `isKey` marks a key of an object that a parser has made, which may thus be split already. */
type FormEntry = [rest: string, value: unknown, isKey?: boolean];

/**
 * All that a form says under one key. Keys are split one step at a time, as the class asks for it, so that neither a
 * long key nor a high index costs more than its text.
 */
export class FormNode {
  /** What stands under the key itself. */
  readonly values: unknown[] = [];
  /** What stands deeper, with the rest of its key. */
  entries: FormEntry[] = [];
  /** A parser has made a list here, be it of one value. */
  isList = false;
  /** That list, if it has holes. Its indexes are then those that were sent, as multer leaves them. */
  sparse: unknown[] | undefined;

  constructor(readonly source: FormSource) {}

  /** Whether the form has just one value here, and nothing that makes it a list. */
  get isSingle(): boolean {
    return this.values.length === 1 && this.entries.length === 0 && !this.isList;
  }

  /** Takes flat values, and also the lists and objects that a body parser has made of them. */
  add(rest: string | undefined, value: unknown): this {
    if (value === undefined) return this;
    if (rest !== undefined) {
      this.entries.push([rest, value]);
    } else if (Array.isArray(value)) {
      const items = this.itemsOf(value);
      const isFlat = !items.some(hasParts);
      this.isList = true;
      if (items !== value) this.sparse = value;
      items.forEach((item, index) => this.add(isFlat ? undefined : `[${index}]`, item));
    } else if (hasParts(value)) {
      const entries = Object.entries(value);
      this.source.count(entries.length);
      for (const [key, part] of entries) if (part !== undefined) this.entries.push([key, part, true]);
    } else {
      this.values.push(isUnusedFileInput(value) ? '' : value);
    }
    return this;
  }

  /** The nodes one step deeper. `isWhole` names the keys that are not to be split at dots or brackets. */
  children(
    isWhole?: (rest: string, isKey?: boolean) => boolean,
    isWanted?: (name: string) => boolean,
  ): Map<string, FormNode> {
    const children = new Map<string, FormNode>();
    for (const [rest, value, isKey] of this.entries) {
      const [name, deeper] = isWhole?.(rest, isKey) ? [rest] : splitKey(rest);
      if (!children.has(name) && isWanted?.(name) === false) continue;
      getOrCreate(children, name, () => this.part()).add(deeper, value);
    }
    return children;
  }

  /** Moves all that stands under `key` to `target`, however far a parser has taken that key apart. */
  moveTo(target: FormNode, key: string): void {
    const [wanted, further] = splitKey(key);
    this.entries = this.entries.flatMap((entry): FormEntry[] => {
      const [name, deeper] = splitKey(entry[0]);
      if (name !== wanted) return [entry];
      if (further === undefined || further === '[]') {
        target.add(deeper === further ? undefined : deeper, entry[1]);
        return [];
      }
      const inner = this.part().add(deeper, entry[1]);
      if (inner.entries.length === 0) return [entry];
      inner.moveTo(target, further);
      return inner.entries.map(([rest, value]) => [`[${name}].${rest}`, value]);
    });
  }

  /** The items of a list: plain values, then `[0]` and `[1]` in order, then `[]`. `undefined` if a key is no index. */
  items(): FormNode[] | undefined {
    const indexed = new Map<number, FormNode>();
    const appended: FormNode[] = [];
    let lastItemKeys = new Set<string>();
    for (const [rest, value] of this.entries) {
      const [name, deeper] = splitKey(rest);
      if (INDEX.test(name)) {
        getOrCreate(indexed, Number(name), () => this.part()).add(deeper, value);
      } else if (name !== '') {
        return undefined;
      } else if (deeper === undefined) {
        for (const item of Array.isArray(value) ? this.itemsOf(value) : [value]) appended.push(this.part(item));
        lastItemKeys.clear();
      } else {
        // `a[][x]` starts a new item when the last one has an `x` already.
        if (lastItemKeys.size === 0 || lastItemKeys.has(deeper)) {
          appended.push(this.part());
          lastItemKeys = new Set();
        }
        lastItemKeys.add(deeper);
        appended[appended.length - 1].add(deeper, value);
      }
    }
    const inOrder = [...indexed].sort(([left], [right]) => left - right).map(([, node]) => node);
    return [...this.values.map((value) => this.part(value)), ...inOrder, ...appended];
  }

  /** A copy of the entries, each under the key that it would have without a byte-order mark. */
  withoutByteOrderMarks(): FormNode {
    const copy = this.part();
    copy.entries = this.entries.map(([rest, value, isKey]) => [withoutByteOrderMark(rest), value, isKey]);
    return copy;
  }

  /** Another node of the same form. */
  part(value?: unknown): FormNode {
    return new FormNode(this.source).add(undefined, value);
  }

  /** A parser may have made a sparse list of huge length, so its length says nothing. */
  private itemsOf(list: unknown[]): unknown[] {
    let filled = 0;
    for (; filled in list; filled++) this.source.count(1);
    if (filled === list.length) return list;
    const items = Object.values(list);
    this.source.count(items.length - filled);
    return items;
  }
}

/** A body that was read from a file may start with one, and no parser removes it from the first key. */
export function withoutByteOrderMark(key: string): string {
  return key.charCodeAt(0) === 0xfeff ? key.slice(1) : key;
}

function hasParts(value: unknown): value is object {
  return Array.isArray(value) || (isPlainObject(value) && !isUploadLike(value));
}

/** A browser sends a nameless, empty file for an input in which nothing was chosen. */
function isUnusedFileInput(value: unknown): boolean {
  return isUploadLike(value) && value.size === 0 && (value.originalname ?? value.name) === '';
}

/** `a.b`, `a[b]` and `[a]b` all give `a`, and then `b` in some spelling. */
export function splitKey(key: string): [name: string, deeper?: string] {
  const isBracketed = key.startsWith('[');
  const end = isBracketed ? key.indexOf(']') : key.search(/[.[]/);
  if (end <= 0) return [key];
  const deeper = key.slice(isBracketed || key[end] === '.' ? end + 1 : end);
  const name = key.slice(isBracketed ? 1 : 0, end);
  return deeper === '' ? [name] : [name, deeper.startsWith('.') ? deeper.slice(1) : deeper];
}

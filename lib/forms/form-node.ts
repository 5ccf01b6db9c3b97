import { isUploadLike } from '../fields/formats/upload';
import { getOrCreate, isPlainObject, type Row } from '../support/objects';

const INDEX = /^\d{1,15}$/;

/**
 * All that a form says under one key. Keys are split one step at a time, as the class asks for it, so that neither a
 * long key nor a high index costs more than its text.
 */
export class FormNode {
  /** What stands under the key itself. */
  readonly values: unknown[] = [];
  /** What stands deeper, with the rest of its key. */
  readonly entries: [rest: string, value: unknown][] = [];

  /** `count` is told of the values that are taken out of lists and objects, and stops at the limit. */
  constructor(private readonly count: (values: number) => void) {}

  /** Takes flat values, and also the lists and objects that a body parser has made of them. */
  add(rest: string | undefined, value: unknown): this {
    if (value === undefined) return this;
    if (rest !== undefined) {
      this.entries.push([rest, value]);
    } else if (Array.isArray(value)) {
      const items = this.itemsOf(value);
      const isFlat = !items.some(hasParts);
      items.forEach((item, index) => this.add(isFlat ? undefined : `[${index}]`, item));
    } else if (hasParts(value)) {
      const keys = Object.keys(value);
      this.count(keys.length);
      for (const key of keys) this.add(key, (value as Row)[key]);
    } else {
      this.values.push(isUnusedFileInput(value) ? '' : value);
    }
    return this;
  }

  /** The nodes one step deeper. `isWhole` names the keys that are not to be split at dots or brackets. */
  children(isWhole?: (rest: string) => boolean, isWanted?: (name: string) => boolean): Map<string, FormNode> {
    const children = new Map<string, FormNode>();
    for (const [rest, value] of this.entries) {
      const [name, deeper] = isWhole?.(rest) ? [rest] : splitKey(rest);
      if (!children.has(name) && isWanted?.(name) === false) continue;
      getOrCreate(children, name, () => this.part()).add(deeper, value);
    }
    return children;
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

  private part(value?: unknown): FormNode {
    return new FormNode(this.count).add(undefined, value);
  }

  /** A parser may have made a sparse list of huge length, so its length says nothing. */
  private itemsOf(list: unknown[]): unknown[] {
    let filled = 0;
    for (; filled in list; filled++) this.count(1);
    if (filled === list.length) return list;
    const items = Object.values(list);
    this.count(items.length - filled);
    return items;
  }
}

function hasParts(value: unknown): value is object {
  return Array.isArray(value) || (isPlainObject(value) && !isUploadLike(value));
}

/** A browser sends a nameless, empty file for an input in which nothing was chosen. */
function isUnusedFileInput(value: unknown): boolean {
  return isUploadLike(value) && value.size === 0 && (value.originalname ?? value.name) === '';
}

/** `a.b`, `a[b]` and `[a]b` all give `a`, and then `b` in some spelling. */
function splitKey(key: string): [name: string, deeper?: string] {
  const isBracketed = key.startsWith('[');
  const end = isBracketed ? key.indexOf(']') : key.search(/[.[]/);
  if (end <= 0) return [key];
  const deeper = key.slice(isBracketed || key[end] === '.' ? end + 1 : end);
  const name = key.slice(isBracketed ? 1 : 0, end);
  return deeper === '' ? [name] : [name, deeper.startsWith('.') ? deeper.slice(1) : deeper];
}

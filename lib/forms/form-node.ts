import { isUploadLike } from '../fields/formats/upload';
import { getOrCreate, isPlainObject } from '../support/objects';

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

  /** Takes flat values, and also the lists and objects that a body parser has made of them. */
  add(rest: string | undefined, value: unknown): this {
    if (value === undefined) return this;
    if (rest !== undefined) {
      this.entries.push([rest, value]);
    } else if (Array.isArray(value)) {
      // By entries, since a parser may have made a sparse list of huge length.
      const items = Object.entries<unknown>(value);
      const isFlat = !items.some(([, item]) => hasParts(item));
      for (const [index, item] of items) this.add(isFlat ? undefined : `[${index}]`, item);
    } else if (hasParts(value)) {
      for (const [key, part] of Object.entries(value)) this.add(key, part);
    } else {
      this.values.push(isUnusedFileInput(value) ? '' : value);
    }
    return this;
  }

  /** The nodes one step deeper. `isWhole` names the keys that are not to be split at dots or brackets. */
  children(isWhole?: (rest: string) => boolean): Map<string, FormNode> {
    const children = new Map<string, FormNode>();
    for (const [rest, value] of this.entries) {
      const [name, deeper] = isWhole?.(rest) ? [rest] : splitKey(rest);
      getOrCreate(children, name, () => new FormNode()).add(deeper, value);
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
        getOrCreate(indexed, Number(name), () => new FormNode()).add(deeper, value);
      } else if (name !== '') {
        return undefined;
      } else if (deeper === undefined) {
        for (const item of Array.isArray(value) ? Object.values(value) : [value]) appended.push(nodeOf(item));
        lastItemKeys.clear();
      } else {
        // `a[][x]` starts a new item when the last one has an `x` already.
        if (lastItemKeys.size === 0 || lastItemKeys.has(deeper)) {
          appended.push(new FormNode());
          lastItemKeys = new Set();
        }
        lastItemKeys.add(deeper);
        appended[appended.length - 1].add(deeper, value);
      }
    }
    const inOrder = [...indexed].sort(([left], [right]) => left - right).map(([, node]) => node);
    return [...this.values.map(nodeOf), ...inOrder, ...appended];
  }
}

export function nodeOf(value: unknown): FormNode {
  return new FormNode().add(undefined, value);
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

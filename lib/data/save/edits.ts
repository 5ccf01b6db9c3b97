import type { Copies } from '../../core/engine/returned-data';
import { getOwn, isPlainObject, setOwn, type Row } from '../../core/support/objects';

/** Undoes what a `prepare` has changed in place, so that it does not convert its own result. */
export function restoreInput(copies: Copies | undefined): void {
  for (const [original, copy] of copies ?? []) {
    if (Object.isFrozen(original)) continue;
    for (const key of Object.keys(original)) if (!Object.hasOwn(copy, key)) Reflect.deleteProperty(original, key);
    for (const [key, value] of Object.entries(copy)) if ((original as Row)[key] !== value) setOwn(original, key, value);
    if (Array.isArray(original)) original.length = (copy as unknown[]).length;
  }
}

/**
 * Repeats in freshly validated data what the caller has changed in the data of the first validation, as in
 * `data.password = await hash(data.password)`. `copies` is that first data as it was returned.
 */
export function carryEdits(copies: Copies, pairs: [edited: object, fresh: object][]): void {
  const partners = new Map<unknown, object>();
  for (const waiting = [...pairs]; waiting.length > 0;) {
    const [edited, fresh] = waiting.pop()!;
    const before = copies.get(edited);
    if (!before || partners.has(edited) || Array.isArray(before) !== Array.isArray(fresh)) continue;
    partners.set(edited, fresh);
    for (const [key, part] of Object.entries(before)) {
      const other = getOwn(fresh as Row, key);
      if (typeof other === 'object' && other !== null && copies.has(part as object))
        waiting.push([part as object, other]);
    }
  }

  // A nested object that the caller has put into a list of its own must still be the one that updates its stored row.
  const translate = (value: unknown, seen: Set<unknown>): unknown => {
    if (partners.has(value)) return partners.get(value);
    if ((!Array.isArray(value) && !isPlainObject(value)) || seen.has(value)) return value;
    const within = new Set(seen).add(value);
    if (Array.isArray(value)) return value.map((item) => translate(item, within));
    const entries = Object.entries(value).map(([key, part]) => [key, translate(part, within)] as const);
    return entries.every(([key, part]) => part === value[key]) ? value : Object.fromEntries(entries);
  };
  for (const [edited, fresh] of partners as Map<Row, Row>) {
    const before = copies.get(edited) as Row;
    if (edited === fresh) continue;
    const isKept = (key: string): boolean => Object.hasOwn(edited, key) && Object.is(edited[key], getOwn(before, key));
    const changed = [...new Set([...Object.keys(before), ...Object.keys(edited)])].filter((key) => !isKept(key));
    if (Array.isArray(edited) && Array.isArray(fresh) && changed.length > 0) {
      fresh.length = 0;
      for (const item of edited) fresh.push(translate(item, new Set()));
      continue;
    }
    for (const key of changed) {
      if (Object.hasOwn(edited, key)) setOwn(fresh, key, translate(edited[key], new Set()));
      else Reflect.deleteProperty(fresh, key);
    }
  }
}

import { defineOwn, getAttribute, getPath, isRecord } from './objects';

/**
 * An attribute, or what a lazy relation has loaded. Such a relation is a getter which gives a promise and may send a query, and which
 * keeps what it has loaded under `__name__`.
 */
export function loadedAttribute(holder: object, name: string): unknown {
  const value = getAttribute(holder, name);
  return value instanceof Promise && relationOf(holder, name) !== undefined ? relationOf(holder, name) : value;
}

function placeOf(object: object, path: string): [holder: unknown, name: string] {
  const dot = path.lastIndexOf('.');
  return dot < 0 ? [object, path] : [getPath(object, path.slice(0, dot)), path.slice(dot + 1)];
}

/** What a relation holds, or `undefined` if it is not loaded. */
export function relationOf(object: object, path: string): unknown {
  const [holder, name] = placeOf(object, path);
  if (!isRecord(holder)) return undefined;
  const kept = holder[`__${name}__`];
  const value: unknown = kept !== undefined ? kept : Object.getOwnPropertyDescriptor(holder, name)?.value;
  return value instanceof Promise ? undefined : value;
}

/** Replaces what a relation holds. A lazy one is told through its setter, and so stays a promise. */
export function setRelation(object: object, path: string, value: unknown): void {
  const [holder, name] = placeOf(object, path);
  if (!isRecord(holder)) return;
  // Any other setter would leave no trace that the relation is loaded.
  if (!Reflect.set(holder, name, value) || relationOf(holder, name) !== value) defineOwn(holder, name, value);
}

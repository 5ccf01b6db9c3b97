import { isPlainObject, type Row } from '../../core/support/objects';

/** Deeper values, and so all with a cycle, are left to Nest. */
export const DEEPEST = 64;

/** Whether a value holds only what JSON can, and none of the keys that Nest strips. Nest's preparation leaves it as it is. */
export function isPlainData(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function';
  if (depth > DEEPEST) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (value[index] === undefined || !isPlainData(value[index], depth + 1)) return false;
    return true;
  }
  // Reading the constructor is much faster than asking for the prototype.
  if (value.constructor !== Object && !isPlainObject(value)) return false;
  for (const key in value) {
    if (key === '__proto__' || key === 'constructor' || key === 'prototype') return false;
    const part = (value as Row)[key];
    if (typeof part !== 'string' && typeof part !== 'number' && !isPlainData(part, depth + 1)) return false;
  }
  return true;
}

/** Whether an instance may hold a sparse array or a binary value, which newer versions of Nest look for. */
export function mayHoldGapsOrBytes(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (depth > DEEPEST) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (value[index] === undefined || mayHoldGapsOrBytes(value[index], depth + 1)) return true;
    return false;
  }
  // Typed arrays, array buffers, sets and maps all have a tag.
  if (Symbol.toStringTag in value) return true;
  for (const key in value) {
    const part = (value as Row)[key];
    if (typeof part === 'object' && mayHoldGapsOrBytes(part, depth + 1)) return true;
  }
  return false;
}

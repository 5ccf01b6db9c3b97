// The client reads some JSON values as orders of its own. These functions make it store each as it is.
import { isRecord } from '../../core/support/objects';
import type { Runtime } from './schema';

type NullName = 'DbNull' | 'JsonNull' | 'AnyNull';

/** The texts that stand for the markers of null, and the keys by which the client knows its own objects. */
const MISREAD = /^"(?:Db|Json|Any)Null"$|"(?:\$type|__prisma\w*|prisma__\w+|toJSON|__proto__)":/;

/** Which of `Prisma.DbNull` and its kin a value is. A client may have its own copy of their classes. */
export function nullNameOf(value: unknown): NullName | undefined {
  const isMarker = isRecord(value) && typeof value._getNamespace === 'function' && typeof value._getName === 'function';
  return isMarker ? (value as { _getName(): NullName })._getName() : undefined;
}

/** Prisma 6 does not export its markers, and knows only those of its own copy of the runtime. It takes their names too. */
export function nullMarker(runtime: Runtime, name: 'DbNull' | 'JsonNull'): unknown {
  return runtime[name] ?? name;
}

/** A value that the client could misread goes tagged as in its protocol. Any other stays plain, for extensions to read. */
export function literalJson(value: unknown): unknown {
  if (nullNameOf(value)) return value;
  const text = JSON.stringify(value);
  return MISREAD.test(text) ? { toJSON: () => ({ $type: 'Json', value: text }) } : value;
}

/** An object read by key. */
export type Row = Record<string, unknown>;

/** A class, abstract or not, whatever its constructor takes. */
export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

export function isRecord(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether an object has its content in its keys. A `Map`, a promise or a file would pass for an empty one. */
export function hasNamedFields(value: unknown): value is Row {
  if (!isRecord(value)) return false;
  const { [Symbol.toStringTag]: tag } = value as { [Symbol.toStringTag]?: unknown };
  return (
    tag === undefined ||
    !(Symbol.iterator in value || 'then' in value || 'byteLength' in value || 'arrayBuffer' in value)
  );
}

/** True for object literals of any realm, and for the prototype-less objects that query parsers make. */
export function isPlainObject(value: unknown): value is Row {
  if (!isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as Row).then === 'function';
}

export function isDate(value: unknown): value is Date {
  return typeof value === 'object' && Object.prototype.toString.call(value) === '[object Date]';
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.iterator in value;
}

/** Every object seems to have keys such as `toString`, so these count only as own keys. */
export function isBuiltInKey(key: string): boolean {
  return key in Object.prototype;
}

export function getOwn<Value>(object: Readonly<Record<string, Value>>, key: string | number): Value | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Reads a key, inherited ones too, but nothing that comes from `Object.prototype`. */
export function getAttribute(object: object, key: string): unknown {
  const value = (object as Row)[key];
  if (!isBuiltInKey(key) || Object.hasOwn(object, key)) return value;
  return key === '__proto__' || key === 'constructor' || value === (Object.prototype as Row)[key] ? undefined : value;
}

/** Assigns a key without letting `__proto__` change the prototype. */
export function setOwn(object: object, key: string | number, value: unknown): void {
  if (key === '__proto__') defineOwn(object, key, value);
  else (object as Row)[key] = value;
}

/** Creates an own key, whatever accessor the prototype has for it. */
export function defineOwn(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Follows a dotted path. `null` along the way gives `null`. */
export function getPath(object: unknown, path: string): unknown {
  let value = object;
  for (const key of path.split('.')) {
    if (value === null || value === undefined) break;
    value = getAttribute(Object(value) as object, key);
  }
  return value;
}

/** Sets a dotted path, creating the objects along it. */
export function setPath(object: Row, path: string, value: unknown): void {
  const keys = path.split('.');
  let holder = object;
  for (const key of keys.slice(0, -1)) {
    if (!isRecord(getOwn(holder, key))) setOwn(holder, key, {});
    holder = holder[key] as Row;
  }
  setOwn(holder, keys[keys.length - 1], value);
}

/** A class and its ancestors, base first. */
export function lineageOf(type: Class): Class[] {
  const parent = Object.getPrototypeOf(type) as Class | null;
  return parent?.prototype ? [...lineageOf(parent), type] : [type];
}

export function toList<Item>(value: Item | readonly Item[]): Item[] {
  return Array.isArray(value) ? (value as Item[]) : [value as Item];
}

export function getOrCreate<Key, Value>(
  cache: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  create: () => Value,
): Value {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = create()));
  return value;
}

import type { EntityMetadata, ObjectLiteral, QueryRunner } from 'typeorm';
import { getOrCreate, getPath, isPlainObject, isRecord, type Row } from '../../core/support/objects';

/**
 * A real entity, so that its initializers and listeners apply. Under `entitySkipConstructor` it may need arguments.
 * Its lazy relations load through `runner`, and so need no second connection.
 */
export function createEntity(metadata: EntityMetadata, runner?: QueryRunner): ObjectLiteral {
  try {
    return metadata.create(runner) as ObjectLiteral;
  } catch (error) {
    if (metadata.isAlwaysUsingConstructor) throw error;
    return metadata.create(runner, { fromDeserializer: true }) as ObjectLiteral;
  }
}

/** A copy that can be changed, embedded objects too, without touching the original. */
export function copyEntity(metadata: EntityMetadata, original: object): ObjectLiteral {
  const entity = isPlainObject(original)
    ? Object.assign(createEntity(metadata), original)
    : copyObject(original, storedNames(metadata));
  detachEmbeddeds(metadata, entity);
  return entity;
}

export function detachEmbeddeds({ allEmbeddeds }: EntityMetadata, entity: object): void {
  for (const one of allEmbeddeds) {
    const holder = one.parentEmbeddedMetadata ? getPath(entity, one.parentEmbeddedMetadata.propertyPath) : entity;
    const embedded = getPath(entity, one.propertyPath);
    if (isRecord(holder) && isRecord(embedded)) holder[one.propertyName] = copyObject(embedded, storedNames(one));
  }
}

type Holder = Pick<EntityMetadata, 'columns' | 'relations' | 'embeddeds'>;
const names = new WeakMap<Holder, string[]>();

/** The properties of an entity or an embedded object that TypeORM sets. It has its own accessors for lazy relations. */
function storedNames(holder: Holder): string[] {
  return getOrCreate(names, holder, () => {
    const members = [...holder.columns, ...holder.relations, ...holder.embeddeds];
    return [...new Set(members.map(({ propertyName }) => propertyName))].filter(
      (name) => !holder.relations.some((one) => one.isLazy && one.propertyName === name),
    );
  });
}

/** The stored properties of an entity that are accessors over state which no copy of its keys has. */
export function privateProperties(metadata: EntityMetadata, entity: object): string[] {
  return privateAmong(entity, storedNames(metadata));
}

function privateAmong(object: object, candidates: string[]): string[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  const accessors = prototype ? candidates.filter((name) => name in prototype && accessorOf(prototype, name)) : [];
  if (accessors.length === 0) return accessors;
  const bare = Object.create(prototype, Object.getOwnPropertyDescriptors(object)) as Row;
  return accessors.filter((name) => {
    try {
      // State in a WeakMap is not refused, but missing.
      return bare[name] === undefined && (object as Row)[name] !== undefined;
    } catch {
      return true;
    }
  });
}

function accessorOf(prototype: object | null, name: string): PropertyDescriptor | undefined {
  if (!prototype) return undefined;
  const found = Object.getOwnPropertyDescriptor(prototype, name);
  return found
    ? found.get && found.set
      ? found
      : undefined
    : accessorOf(Object.getPrototypeOf(prototype) as object | null, name);
}

function copyObject(original: object, stored: string[]): Row {
  const prototype = Object.getPrototypeOf(original) as object;
  const hidden = privateAmong(original, stored);
  if (hidden.length === 0) return Object.assign(Object.create(prototype) as Row, original);

  // Only the constructor can give an object its `#private` fields.
  const copy = new (original.constructor as new () => Row)();
  for (const name of Object.keys(original)) if (!hidden.includes(name)) copy[name] = (original as Row)[name];
  for (const name of hidden) {
    const value = (original as Row)[name];
    // As an own key it is carried along by `Object.assign`, which is how the caller's object gets the saved values.
    Object.defineProperty(copy, name, { ...accessorOf(prototype, name), enumerable: true });
    if (value !== undefined) copy[name] = value;
  }
  return copy;
}

const privateClasses = new WeakMap<object, boolean>();

/** Whether a copy of an entity's keys may lack something that its methods need. Compilers name their helpers so. */
export function mayHavePrivateState(type: unknown): boolean {
  if (typeof type !== 'function' || type === Function.prototype) return false;
  return getOrCreate(
    privateClasses,
    type,
    () =>
      /\.#|class_?private|\.set\(this\b|__private/i.test(Function.prototype.toString.call(type)) ||
      mayHavePrivateState(Object.getPrototypeOf(type)),
  );
}

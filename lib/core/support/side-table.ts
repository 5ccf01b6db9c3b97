/** A value for each of any number of objects, which lives as long as its object and is invisible on it. */
export interface SideTable<Value> {
  get(this: void, object: unknown): Value | undefined;
  set(this: void, object: object, value: Value | undefined): void;
}

/** Its subclass adds its private fields to the given object, and not to a new one. */
class Adopting {
  constructor(object: object) {
    return object;
  }
}

/**
 * Stands in for a `WeakMap` that gets an entry for each row. Such a map is slow to fill, and slows down every garbage
 * collection. A private field on the object costs neither.
 */
export function sideTable<Value>(): SideTable<Value> {
  // Engines are about to refuse a private field on a frozen object.
  let ofFrozen: WeakMap<object, Value | undefined> | undefined;
  return class Entry extends Adopting {
    #value: Value | undefined;

    static get(this: void, object: unknown): Value | undefined {
      if (typeof object !== 'object' || object === null) return undefined;
      return #value in object ? object.#value : ofFrozen?.get(object);
    }

    static set(this: void, object: object, value: Value | undefined): void {
      if (#value in object) object.#value = value;
      else if (Object.isExtensible(object)) new Entry(object).#value = value;
      else (ofFrozen ??= new WeakMap()).set(object, value);
    }
  };
}

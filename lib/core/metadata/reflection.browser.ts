// Stands in for reflection.ts in a browser's bundle. A program may count on us for the metadata functions, as
// class-transformer's `@Type` needs them, but nine tenths of reflect-metadata serve engines without `Map`. If the program
// loads that package, earlier or later, both share one store.
import { getOrCreate } from '../support/objects';

type Property = string | symbol | undefined;
type Entries = Map<unknown, unknown>;

const targets = new WeakMap<object, Map<Property, Entries>>();

function entriesOf(target: object, property: Property): Entries {
  const properties = getOrCreate(targets, target, () => new Map<Property, Entries>());
  return getOrCreate(properties, typeof property === 'number' ? String(property) : property, (): Entries => new Map());
}

/** The entries of the target and then those of each prototype. */
function inherited(target: object | null, property: Property): Entries[] {
  return target === null ? [] : [entriesOf(target, property), ...inherited(Reflect.getPrototypeOf(target), property)];
}

const holderOf = (key: unknown, target: object, property: Property): Entries | undefined =>
  inherited(target, property).find((entries) => entries.has(key));

function defineMetadata(key: unknown, value: unknown, target: object, property?: Property): void {
  entriesOf(target, property).set(key, value);
}

const FUNCTIONS = {
  defineMetadata,
  metadata: (key: unknown, value: unknown) => (target: object, property?: Property) =>
    defineMetadata(key, value, target, property),
  hasMetadata: (key: unknown, target: object, property?: Property) => holderOf(key, target, property) !== undefined,
  getMetadata: (key: unknown, target: object, property?: Property) => holderOf(key, target, property)?.get(key),
  getMetadataKeys: (target: object, property?: Property) => [
    ...new Set(inherited(target, property).flatMap((entries) => [...entries.keys()])),
  ],
  hasOwnMetadata: (key: unknown, target: object, property?: Property) => entriesOf(target, property).has(key),
  getOwnMetadata: (key: unknown, target: object, property?: Property) => entriesOf(target, property).get(key),
  getOwnMetadataKeys: (target: object, property?: Property) => [...entriesOf(target, property).keys()],
  deleteMetadata: (key: unknown, target: object, property?: Property) => entriesOf(target, property).delete(key),
  decorate: (
    decorators: ((...args: unknown[]) => unknown)[],
    target: object,
    property?: Property,
    descriptor?: unknown,
  ) =>
    decorators.reduceRight(
      (last, decorator) => (property === undefined ? decorator(last) : decorator(target, property, last)) ?? last,
      property === undefined ? target : (descriptor ?? undefined),
    ),
};

if (!('getOwnMetadata' in Reflect)) Object.assign(Reflect, FUNCTIONS);

export const reflection: typeof Reflect = Reflect;

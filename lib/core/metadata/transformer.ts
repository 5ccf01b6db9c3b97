import { lineageOf, type Class } from '../support/objects';
import { storagesOf, tablesOf, type Entry, type Storage, type Table, type Transform } from './transformer-storage';

/** The values of class-transformer's `TransformationType`. */
export const TO_CLASS = 0;
export const TO_PLAIN = 1;

/** What class-transformer's decorators say about one property. */
export interface Transformation {
  name?: string;
  isExposed?: boolean;
  readsInput: boolean;
  writesOutput: boolean;
  type?: () => unknown;
  /** `@Type` chooses among several classes. */
  hasSubtypes?: boolean;
  toClass: Transform[];
  toPlain: Transform[];
}

const UNDECORATED: Transformation = { readsInput: true, writesOutput: true, toClass: [], toPlain: [] };

export function transformationOf(dto: Class, property: string): Transformation {
  const storages = storagesOf(dto);
  if (storages.length === 0) return UNDECORATED;

  const lineage = lineageOf(dto).reverse();
  const nearest = <Value>(tableIn: (storage: Storage) => Table<Value>, key: string | undefined): Value | undefined =>
    lineage.flatMap((type) => storages.map((storage) => tableIn(storage).get(type)?.get(key))).find(Boolean);
  const exposure = (key?: string): Entry | undefined => nearest((storage) => storage._exposeMetadatas, key);
  const exclusion = (key?: string): Entry | undefined => nearest((storage) => storage._excludeMetadatas, key);
  const [exposed, excluded] = [exposure(property), exclusion(property)];
  const typed = nearest((storage) => storage._typeMetadatas, property);
  const exposedOnly = exclusion() && !exposure();
  const takesPart = (direction: number): boolean =>
    !applies(excluded, direction) && !isGrouped(exposed) && (!exposedOnly || applies(exposed, direction));
  const transforms = (direction: number): Transform[] =>
    storages
      .flatMap((storage) => storage.findTransformMetadatas(dto, property, direction))
      .filter((entry) => !isGrouped(entry))
      .map((entry) => entry.transformFn);

  return {
    name: exposed?.options?.name,
    isExposed: applies(exposed, TO_CLASS),
    readsInput: takesPart(TO_CLASS),
    writesOutput: takesPart(TO_PLAIN),
    type: typed && (() => typed.typeFunction?.({ newObject: {}, object: {}, property }) ?? typed.reflectedType),
    hasSubtypes: typed?.options?.discriminator !== undefined,
    toClass: transforms(TO_CLASS),
    toPlain: transforms(TO_PLAIN),
  };
}

/** Gives a mapped type the decorators of its source, so that `plainToInstance` treats both alike. */
export function copyTransformations(source: Class, target: Class, keeps: (property: string) => boolean): void {
  const storages = storagesOf(source);
  const sourceIsStrict = storages.some((storage) =>
    lineageOf(source).some((type) => storage._excludeMetadatas.get(type)?.has(undefined)),
  );
  for (const table of storages.flatMap(tablesOf)) {
    const copied = table.get(target) ?? new Map<string | undefined, Entry | Entry[]>();
    for (const [property, entry] of lineageOf(source).flatMap((type) => [...(table.get(type) ?? [])])) {
      if (property === undefined ? !sourceIsStrict : !keeps(property)) continue;
      // Transforms are stored in the reverse of the order in which they run.
      const earlier = (copied.get(property) ?? []) as Entry[];
      copied.set(property, Array.isArray(entry) ? [...new Set([...entry, ...earlier])] : { ...entry, target });
    }
    if (copied.size > 0) table.set(target, copied);
  }
}

function applies(entry: Entry | undefined, direction: number): boolean {
  if (!entry) return false;
  const { toClassOnly = false, toPlainOnly = false } = entry.options ?? {};
  return toClassOnly === toPlainOnly || (direction === TO_CLASS ? toClassOnly : toPlainOnly);
}

/** A call has no groups, and class-transformer then skips whatever belongs to one. */
function isGrouped(entry: Entry | undefined): boolean {
  return Boolean(entry?.options?.groups?.length);
}

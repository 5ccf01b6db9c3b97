// @ts-expect-error -- class-transformer has no public way to read its metadata, and no types for this one
import { defaultMetadataStorage } from 'class-transformer/cjs/storage';
import { lineageOf, type Class } from '../support/objects';

interface Directed {
  name?: string;
  groups?: string[];
  toClassOnly?: boolean;
  toPlainOnly?: boolean;
}

interface Entry {
  target: Class;
  propertyName: string | undefined;
  options?: Directed;
}

export type Transform = (call: { value: unknown; key: string; obj: unknown; type: number; options: object }) => unknown;
type TransformEntry = Entry & { transformFn: Transform };
type TypeEntry = Entry & { typeFunction?: (help: object) => unknown; reflectedType?: unknown };
type Table<Value> = Map<Class, Map<string | undefined, Value>>;

const storage = defaultMetadataStorage as {
  _typeMetadatas: Table<TypeEntry>;
  _transformMetadatas: Table<TransformEntry[]>;
  _exposeMetadatas: Table<Entry>;
  _excludeMetadatas: Table<Entry>;
  findTransformMetadatas(target: Class, property: string, direction: number): TransformEntry[];
};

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
  toClass: Transform[];
  toPlain: Transform[];
}

const UNDECORATED: Transformation = { readsInput: true, writesOutput: true, toClass: [], toPlain: [] };

export function transformationOf(dto: Class, property: string): Transformation {
  const lineage = lineageOf(dto).reverse();
  if (!tables().some((table) => lineage.some((type) => table.has(type)))) return UNDECORATED;

  const nearest = <Value>(table: Table<Value>, key: string | undefined): Value | undefined =>
    lineage.map((type) => table.get(type)?.get(key)).find(Boolean);
  const exposed = nearest(storage._exposeMetadatas, property);
  const excluded = nearest(storage._excludeMetadatas, property);
  const typed = nearest(storage._typeMetadatas, property);
  const exposedOnly = nearest(storage._excludeMetadatas, undefined) && !nearest(storage._exposeMetadatas, undefined);
  const takesPart = (direction: number): boolean =>
    !applies(excluded, direction) && !isGrouped(exposed) && (!exposedOnly || applies(exposed, direction));
  const transforms = (direction: number): Transform[] =>
    storage
      .findTransformMetadatas(dto, property, direction)
      .filter((entry) => !isGrouped(entry))
      .map((entry) => entry.transformFn);

  return {
    name: exposed?.options?.name,
    isExposed: applies(exposed, TO_CLASS),
    readsInput: takesPart(TO_CLASS),
    writesOutput: takesPart(TO_PLAIN),
    type: typed && (() => typed.typeFunction?.({ newObject: {}, object: {}, property }) ?? typed.reflectedType),
    toClass: transforms(TO_CLASS),
    toPlain: transforms(TO_PLAIN),
  };
}

/** Gives a mapped type the decorators of its source, so that `plainToInstance` treats both alike. */
export function copyTransformations(source: Class, target: Class, keeps: (property: string) => boolean): void {
  const sourceIsStrict = lineageOf(source).some((type) => storage._excludeMetadatas.get(type)?.has(undefined));
  for (const table of tables()) {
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

function tables(): Table<Entry | Entry[]>[] {
  return [storage._typeMetadatas, storage._transformMetadatas, storage._exposeMetadatas, storage._excludeMetadatas];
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

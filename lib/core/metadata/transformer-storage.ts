// @ts-expect-error -- class-transformer has no public way to read its metadata, and no types for this one
import { defaultMetadataStorage } from 'class-transformer/cjs/storage';
import { lineageOf, type Class } from '../support/objects';
import { bundledStorages } from './bundled-storages';

export interface Entry {
  target: Class;
  propertyName: string | undefined;
  options?: { name?: string; groups?: string[]; toClassOnly?: boolean; toPlainOnly?: boolean; discriminator?: object };
}

export type Transform = (call: { value: unknown; key: string; obj: unknown; type: number; options: object }) => unknown;
export type Table<Value> = Map<Class, Map<string | undefined, Value>>;
type TransformEntry = Entry & { transformFn: Transform };

export interface Storage {
  _typeMetadatas: Table<Entry & { typeFunction?: (help: object) => unknown; reflectedType?: unknown }>;
  _transformMetadatas: Table<TransformEntry[]>;
  _exposeMetadatas: Table<Entry>;
  _excludeMetadatas: Table<Entry>;
  findTransformMetadatas(target: Class, property: string, direction: number): TransformEntry[];
}

let known: Storage[] | undefined;

/**
 * Each build of class-transformer has a storage of its own. Node.js can load only the CommonJS one, but a bundler may
 * give a program any of them, and even several.
 */
export function transformerStorages(): Storage[] {
  return (known ??= [defaultMetadataStorage as Storage, ...(bundledStorages(defaultMetadataStorage) as Storage[])]);
}

export function tablesOf(storage: Storage): Table<Entry | Entry[]>[] {
  return [storage._typeMetadatas, storage._transformMetadatas, storage._exposeMetadatas, storage._excludeMetadatas];
}

/** The storages in which a class, or one of its ancestors, has a decorator. */
export function storagesOf(dto: Class): Storage[] {
  const lineage = lineageOf(dto);
  return transformerStorages().filter((storage) =>
    tablesOf(storage).some((table) => lineage.some((type) => table.has(type))),
  );
}

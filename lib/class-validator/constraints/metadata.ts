import { getMetadataStorage, type MetadataStorage } from 'class-validator';
import { readRecords, type ClassRecord } from '../../core/metadata/registry';
import { isPlainObject, lineageOf, type Class } from '../../core/support/objects';
import type { Options } from '../options';

/** What one decorator of class-validator has recorded. */
export type Metadata = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number];

export type Condition = (object: object, value: unknown) => unknown;

export type Selection = Pick<Options, 'always' | 'strictGroups' | 'groups'>;

/** The records that apply to a class under these groups, in class-validator's order. Without groups, all of them. */
export function metadataOf(dto: Class, selection: Selection = {}): Metadata[] {
  const { always = false, strictGroups = false, groups } = selection;
  const own = getMetadataStorage().getTargetValidationMetadatas(dto, '', always, strictGroups, groups);
  // The sources of one of fieldwise's mapped types count as its parents.
  const derived = derivationsOf(dto).flatMap(({ sources, keeps, isPartial }) => {
    const kept = sources.flatMap((source) => metadataOf(source, selection)).filter((one) => keeps(one.propertyName));
    return isPartial ? [...kept, ...kept.map(ifSent)] : kept;
  });
  const isReplaced = ({ propertyName, type }: Metadata): boolean =>
    own.some((one) => one.propertyName === propertyName && one.type === type);
  return [...own, ...new Set(derived.filter((one) => !isReplaced(one)))];
}

const isSent: Condition = (_, value) => value !== undefined;

function ifSent(metadata: Metadata): Metadata {
  return { ...metadata, type: 'conditionalValidation', name: 'isOptional', constraints: [isSent] };
}

function derivationsOf(dto: Class): NonNullable<ClassRecord['derivation']>[] {
  return lineageOf(dto).flatMap((type) => readRecords(type).flatMap((record) => record.derivation ?? []));
}

/** What the compiler emitted as the type of a property. */
export function designTypeOf(dto: Class, property: string): unknown {
  return (
    Reflect.getMetadata('design:type', dto.prototype as object, property) ??
    derivationsOf(dto)
      .flatMap(({ sources }) => sources.map((source) => designTypeOf(source, property)))
      .findLast(Boolean)
  );
}

/**
 * The classes that declared the properties which a class has from one of Nest's mapped types. Those leave no trace of
 * their source, but copy each record into a plain object, which still shares its parts with the original.
 */
export function originsOf(dto: Class): Map<string, Class> {
  const markOf = (one: Metadata): unknown => one.constraints ?? one.groups ?? one.constraintCls;
  const copies = getMetadataStorage()
    .getTargetValidationMetadatas(dto, '', false, false)
    .filter((one) => isPlainObject(one) && markOf(one));
  if (copies.length === 0) return new Map();

  const marks = new Set(copies.map(markOf));
  const { validationMetadatas } = getMetadataStorage() as unknown as { validationMetadatas: Map<unknown, Metadata[]> };
  const originals = [...validationMetadatas.values()].flatMap((all) =>
    all.filter((one) => marks.has(markOf(one)) && !isPlainObject(one)),
  );
  const origins = new Map<string, Class>();
  for (const copy of copies) {
    const { propertyName, constraintCls } = copy;
    const matches = originals.filter(
      (one) => markOf(one) === markOf(copy) && one.propertyName === propertyName && one.constraintCls === constraintCls,
    );
    if (matches.length === 1 && !origins.has(propertyName)) origins.set(propertyName, matches[0].target as Class);
  }
  return origins;
}

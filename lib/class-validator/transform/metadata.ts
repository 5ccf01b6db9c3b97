import type { ClassTransformOptions, ExposeMetadata, TransformMetadata, TypeMetadata } from 'class-transformer';
import { TO_CLASS, TO_PLAIN } from '../../core/metadata/transformer';
import { storagesOf, tablesOf } from '../../core/metadata/transformer-storage';
import { lineageOf, type Class } from '../../core/support/objects';
import { designTypeOf } from '../constraints/metadata';

/** The methods of class-transformer's storage that tell what a class's decorators mean. */
interface Storage {
  getStrategy(type: Class): 'excludeAll' | 'exposeAll' | 'none';
  getExposedMetadatas(type: Class): ExposeMetadata[];
  getExposedProperties(type: Class, direction: number): string[];
  getExcludedProperties(type: Class, direction: number): string[];
  findExposeMetadata(type: Class, property: string): ExposeMetadata | undefined;
  findTypeMetadata(type: Class, property: string): TypeMetadata | undefined;
  findTransformMetadatas(type: Class, property: string, direction: number): TransformMetadata[];
}

/** `undefined` for a class without any of class-transformer's decorators. */
function storageOf(type: Class | undefined): Storage | undefined {
  return type && (storagesOf(type).at(0) as Storage | undefined);
}

/** The properties that have a decorator of class-transformer. */
export function transformedProperties(type: Class): string[] {
  return storagesOf(type)
    .flatMap(tablesOf)
    .flatMap((table) => lineageOf(type).flatMap((ancestor) => [...(table.get(ancestor)?.keys() ?? [])]))
    .filter((property) => property !== undefined);
}

/** Which keys of its input `plainToInstance` reads for a class, and where it puts them. */
export interface KeyPolicy {
  /** The keys that are read even if the input lacks them. */
  readonly exposed: readonly string[];
  readonly reads: (key: string) => boolean;
  readonly propertyOf: (key: string) => string;
}

/** Without a class, the policy for an object that no `@Type` describes. */
export function keyPolicyOf(type: Class | undefined, options: ClassTransformOptions): KeyPolicy {
  const { ignoreDecorators, excludeExtraneousValues, excludePrefixes = [] } = options;
  const storage = storageOf(type);
  const strategy = storage?.getStrategy(type!) ?? 'none';
  const readsAll =
    (strategy === 'none' ? options.strategy : strategy) !== 'excludeAll' && !(type && excludeExtraneousValues);
  const exposedProperties = storage?.getExposedProperties(type!, TO_CLASS) ?? [];
  const excluded = storage?.getExcludedProperties(type!, TO_CLASS) ?? [];
  const heeded = ignoreDecorators ? undefined : storage;
  const exposeOf = (property: string): ExposeMetadata['options'] | undefined =>
    heeded?.findExposeMetadata(type!, property)?.options;

  const isAllowed = (key: string): boolean =>
    key !== '__proto__' &&
    key !== 'constructor' &&
    !(heeded && excluded.includes(key)) &&
    isSelected(exposeOf(key), options) &&
    !excludePrefixes.some((prefix) => key.startsWith(prefix));
  const named = !ignoreDecorators
    ? exposedProperties.map((property) => exposeOf(property)?.name || property)
    : excludeExtraneousValues
      ? [...exposedProperties, ...excluded]
      : [];
  // Of two properties with one name, the first has it.
  const renamed = (heeded?.getExposedMetadatas(type!) ?? []).toReversed();
  const properties = new Map(renamed.map((expose) => [expose.options?.name, expose.propertyName!]));
  return {
    exposed: [...new Set(named)].filter(isAllowed),
    reads: (key) => readsAll && isAllowed(key),
    propertyOf: (key) => properties.get(key) ?? key,
  };
}

function isSelected(decorator: ExposeMetadata['options'] = {}, { version, groups }: ClassTransformOptions): boolean {
  const { since, until, groups: own } = decorator;
  const isInVersion = version === undefined || ((!since || version >= since) && (!until || version < until));
  return isInVersion && (groups?.length ? !own || groups.some((group) => own.includes(group)) : !own?.length);
}

/** The `@Transform` functions of a property, in the order in which they run. */
export function transformsOf(
  type: Class,
  property: string,
  options: ClassTransformOptions,
): TransformMetadata['transformFn'][] {
  return (storageOf(type)?.findTransformMetadatas(type, property, TO_CLASS) ?? [])
    .filter((entry) => isSelected(entry.options, options))
    .map((entry) => entry.transformFn);
}

/** What a property's value is converted to. */
export interface Typing {
  /** The type, unless `choose` gives it. */
  readonly type: unknown;
  /** A function of `@Type` that looks at the input. */
  readonly choose?: TypeMetadata['typeFunction'];
  /** The declared type under `@Type`, which may be a `Set` or a `Map`. */
  readonly container?: unknown;
  readonly discriminator?: TypeMetadata['options']['discriminator'];
  readonly keepsTag?: boolean;
}

export function typingOf(type: Class, property: string, options: ClassTransformOptions): Typing {
  const declared = storageOf(type)?.findTypeMetadata(type, property);
  if (declared) {
    const { typeFunction, options: { discriminator, keepDiscriminatorProperty } = {} } = declared;
    const container: unknown = declared.reflectedType;
    const choose = typeFunction && takesArgument(typeFunction) ? typeFunction : undefined;
    return {
      type: choose ? undefined : typeFunction ? typeFunction() : container,
      choose,
      container,
      discriminator: discriminator?.property && discriminator.subTypes ? discriminator : undefined,
      keepsTag: keepDiscriminatorProperty,
    };
  }
  const { targetMaps, enableImplicitConversion } = options;
  if (!targetMaps) return { type: enableImplicitConversion ? designTypeOf(type, property) : undefined };
  return { type: targetMaps.findLast((map) => map.target === type && map.properties[property])?.properties[property] };
}

/** `length` leaves out a rest parameter and one with a default, so the source is looked at too. */
function takesArgument(typeFunction: TypeMetadata['typeFunction']): boolean {
  return typeFunction.length > 0 || !/^[^(]*\(\s*\)/.test(String(typeFunction));
}

/** Whether a class has a decorator that `classToPlain` heeds, other than `@Type`. */
export function shapesOutput(type: Class): boolean {
  const storage = storageOf(type);
  if (!storage) return false;
  const isShaped = (property: string): boolean =>
    storage.findTransformMetadatas(type, property, TO_PLAIN).length > 0 ||
    storage.findExposeMetadata(type, property) !== undefined;
  return (
    storage.getStrategy(type) !== 'none' ||
    storage.getExcludedProperties(type, TO_PLAIN).length > 0 ||
    transformedProperties(type).some(isShaped)
  );
}

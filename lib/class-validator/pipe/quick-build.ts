import type { ClassTransformOptions } from 'class-transformer';
import { Run } from '../../core/engine/run';
import { createEnvironment, NO_OPTIONS } from '../../core/plan/environment';
import { getOrCreate, isPlainObject, lineageOf, type Class } from '../../core/support/objects';
import { metadataOf } from '../constraints/metadata';
import { TRANSFORM_DEFAULTS } from '../options';
import { Builder } from '../transform/builder';
import { transformedProperties, typingOf } from '../transform/metadata';
import { NO_PREVIEW } from '../transform/field-previews';
import { CASTS, Unconvertible } from '../transform/values';
import { cachedByOptions } from './option-cache';
import { isPlainData } from './plain-data';

/** What a quick build gives for input at which class-transformer throws an error of its own. */
export const NOT_BUILT = Symbol('not built');

/** Gives the instance that `plainToInstance` would. */
type QuickBuild = (input: object) => object | typeof NOT_BUILT;

/** Nest's pipe has no limits. */
const UNLIMITED = createEnvironment({ limits: { maxDepth: Infinity, maxItems: Infinity } });

const buildsFor = cachedByOptions(({ compile, ...given }: ClassTransformOptions & { compile: boolean }) => {
  const options = { ...TRANSFORM_DEFAULTS, ...given };
  const builder = new Builder(options, compile, () => NO_PREVIEW);
  const builds = new WeakMap<Class, QuickBuild | false>();

  function plan(dto: Class): QuickBuild | false {
    if (!isBuiltAlike(dto, options)) return false;
    const build = builder.buildOf(dto);
    return (input) => {
      try {
        return build(input as never, new Run(UNLIMITED, NO_OPTIONS, true), 1);
      } catch (error) {
        if (error instanceof Unconvertible) return NOT_BUILT;
        throw error;
      }
    };
  }
  return (dto: Class) => getOrCreate(builds, dto, () => plan(dto));
});

/** The plug-in's builder for this class and input, if it does exactly what Nest and class-transformer would. */
export function quickBuildOf(
  dto: Class,
  input: unknown,
  options: ClassTransformOptions | undefined,
  compile: boolean,
): QuickBuild | false {
  // An option of the application's own often holds something of one request, and no plan would be used twice.
  for (const name in options) if (!(name in TRANSFORM_DEFAULTS) || name === 'targetMaps') return false;
  return isPlainObject(input) && isPlainData(input) && buildsFor({ ...options, compile })(dto);
}

/**
 * class-transformer deletes a discriminator from the input itself, treats the keys of a `Map` in a way of its own, and
 * throws at an inherited getter. The builder does none of that. What a `@Type` function will choose cannot be known.
 */
function isBuiltAlike(dto: Class, options: ClassTransformOptions): boolean {
  const reached = new Set([dto]);
  for (const type of reached) {
    if ((type as unknown) === Map || inheritsGetter(type)) return false;
    for (const property of [...transformedProperties(type), ...metadataOf(type).map((one) => one.propertyName)]) {
      const { type: held, container, choose, discriminator } = typingOf(type, property, options);
      if (choose || discriminator || container === Map) return false;
      if (typeof held === 'function' && held.prototype && !CASTS.has(held)) reached.add(held as Class);
    }
  }
  return true;
}

function inheritsGetter(type: Class): boolean {
  return lineageOf(type)
    .slice(0, -1)
    .flatMap(({ prototype }) => Object.values(Object.getOwnPropertyDescriptors(prototype)))
    .some((member) => 'get' in member && member.set === undefined);
}

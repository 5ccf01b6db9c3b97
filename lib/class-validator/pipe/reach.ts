import { declarationOf } from '../../core/metadata/inheritance';
import { registry, unionOf } from '../../core/metadata/registry';
import type { Class } from '../../core/support/objects';
import { metadataOf } from '../constraints/metadata';
import { isEmpty, restoreMappedRules } from '../declaration';
import { typingOf } from '../transform/metadata';

/** What a class and those that it nests with `@ValidateNested` have of fieldwise's. */
export interface Reach {
  /** Any decorator, which only the engine can run. */
  readonly hasOwnRules: boolean;
  readonly hasFields: boolean;
  /** What Nest's mapped types have dropped. */
  readonly warnings: readonly string[];
  readonly revision: number;
}

const reaches = new WeakMap<Class, Reach>();

export function reachOf(dto: Class): Reach {
  let reach = reaches.get(dto);
  if (reach?.revision !== registry.revision) reaches.set(dto, (reach = explore(dto)));
  return reach;
}

function explore(dto: Class): Reach {
  const reach = { hasOwnRules: false, hasFields: false, warnings: [] as string[] };
  const reached = new Set([dto]);
  for (const type of reached) {
    const declaration = declarationOf(type);
    reach.warnings.push(...restoreMappedRules(type, declaration));
    reach.hasFields ||= unionOf(type) !== undefined || [...declaration.properties.values()].some(({ field }) => field);
    reach.hasOwnRules ||= reach.hasFields || !isEmpty(declaration);
    for (const nested of nestedClassesOf(type)) reached.add(nested);
  }
  return { ...reach, revision: registry.revision };
}

function nestedClassesOf(dto: Class): Class[] {
  return metadataOf(dto)
    .filter(({ type }) => type === 'nestedValidation')
    .flatMap(({ propertyName }) => {
      const { type, discriminator } = typingOf(dto, propertyName, {});
      return [type, ...(discriminator?.subTypes.map(({ value }) => value) ?? [])];
    })
    .filter((type): type is Class => typeof type === 'function' && type.prototype !== undefined);
}

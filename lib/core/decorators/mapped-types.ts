import type { ActionShape, Declaration, MetaOptions } from '../contracts/declarations';
import type { SavedLike } from '../contracts/saved-row';
import { DefinitionError } from '../errors/definition-error';
import { declarationOf, mergeMeta } from '../metadata/inheritance';
import { badFlags, badNames, firstMistake, unknownOption } from '../metadata/mistakes';
import { copyPropertyMetadata, editRecord, unionOf } from '../metadata/registry';
import { copyTransformations } from '../metadata/transformer';
import { suggest } from '../support/names';
import { getOrCreate, type Class } from '../support/objects';
import { mixin } from './mixin';

/** What a derived class keeps of its source. */
export interface DeriveOptions {
  /** `false` drops the class rules, `@UniqueTogether` and the object hook: all of phases 3 and 4. `true` by default. */
  objectRules?: boolean;
}

/** How far `PartialType` reaches, and what it keeps. */
export interface PartialOptions extends DeriveOptions {
  /** Makes nested classes partial too. `false` by default. */
  deep?: boolean;
}

/** A type with every property optional, also in the objects that it holds. */
export type DeepPartial<Value> = Value extends
  Date | ArrayBufferView | { arrayBuffer: unknown } | ((...args: never[]) => unknown)
  ? Value
  : Value extends readonly unknown[]
    ? { [Index in keyof Value]: DeepPartial<Value[Index]> }
    : Value extends string | number | bigint
      ? Value
      : { [Key in keyof Value]?: DeepPartial<Value[Key]> };

/** A class to extend, made by a mapped type. */
export type Derived<Instance> = new () => Instance;

interface Derivation extends DeriveOptions {
  name: string;
  sources: Class[];
  keeps?: (property: string) => boolean;
  keepsDefaults?: boolean;
  declare: () => Declaration;
}

function checkArguments(owner: string, sources: unknown[], options: object = {}, ownOptions: string[] = []): void {
  const known = ['objectRules', ...ownOptions];
  const mistake = firstMistake(
    sources.some((source) => typeof source !== 'function') && `${owner} needs a class. Check for a circular import.`,
    unknownOption(owner, options, known),
    badFlags(options, known),
  );
  if (mistake) throw new DefinitionError(mistake);
  if ((sources as Class[]).some(unionOf))
    throw new DefinitionError(`${owner} cannot derive from a UnionType. Derive from its members, and unite those.`);
}

function derive<Instance>(derivation: Derivation): Derived<Instance> {
  const { name, sources, keeps = () => true, keepsDefaults = true, declare, objectRules = true } = derivation;
  const derived = mixin(name, sources, (property) => keepsDefaults && keeps(property));
  for (const source of sources) {
    copyTransformations(source, derived, keeps);
    copyPropertyMetadata(source, derived, keeps);
  }
  if (!objectRules) Reflect.deleteProperty(derived.prototype as object, 'validate');
  const record = editRecord(derived.prototype as object);
  record.derivation = { sources, keeps, isPartial: !keepsDefaults };
  record.base = () => (objectRules ? declare() : { ...declare(), rules: [], together: [] });
  return derived as Derived<Instance>;
}

/** The class with every field optional and without defaults, and its nested classes likewise. */
export function PartialType<Dto extends object>(
  source: Class<Dto>,
  options: PartialOptions & { deep: true },
): Derived<DeepPartial<Dto> & object & SavedLike<Dto>>;
/**
 * The class with every field optional and without defaults. `null` stays refused.
 *
 * @example
 * ```ts
 * class CreateUser {
 *   @CharField() name!: string;
 *   @EmailField() email!: string;
 * }
 * class UpdateUser extends PartialType(CreateUser) {}
 * ```
 */
export function PartialType<Dto extends object>(
  source: Class<Dto>,
  options?: PartialOptions,
): Derived<Partial<Dto> & SavedLike<Dto>>;
export function PartialType(source: Class, options: PartialOptions = {}): Class {
  checkArguments('PartialType', [source], options, ['deep']);
  const { deep, objectRules = true } = options;
  const declare = (): Declaration => {
    const declaration = declarationOf(source);
    for (const property of declaration.properties.values()) {
      property.field &&= {
        ...property.field,
        options: { ...property.field.options, required: false, default: undefined, requiredIf: undefined },
      };
      if (deep) {
        const { mapClass } = property;
        property.mapClass = (nested) => deepPartialOf(mapClass?.(nested) ?? nested, objectRules);
      }
      property.storedDefault = undefined;
    }
    return declaration;
  };
  return derive({
    objectRules,
    name: `${deep ? 'Deep' : ''}Partial${source.name}`,
    sources: [source],
    keepsDefaults: false,
    declare,
  });
}

const deepPartials = new WeakMap<Class, Map<boolean, Class>>();

/** Made once for each class, so that one which holds itself comes to an end. */
function deepPartialOf(source: Class, objectRules: boolean): Class {
  const made = getOrCreate(deepPartials, source, () => new Map<boolean, Class>());
  return getOrCreate(made, objectRules, () => PartialType(source, { deep: true, objectRules }));
}

/**
 * The class with only these fields.
 *
 * @example
 * ```ts
 * class User {
 *   @CharField() name!: string;
 *   @EmailField() email!: string;
 * }
 * class Rename extends PickType(User, ['name']) {}
 * ```
 */
export function PickType<Dto extends object, const Key extends keyof Dto & string>(
  source: Class<Dto>,
  properties: readonly Key[],
  options?: DeriveOptions,
): Derived<Pick<Dto, Key> & SavedLike<Dto>> {
  return narrow('Pick', source, properties, options);
}

/**
 * The class without these fields.
 *
 * @example
 * ```ts
 * class User {
 *   @CharField() name!: string;
 *   @BooleanField() isAdmin!: boolean;
 * }
 * class Signup extends OmitType(User, ['isAdmin']) {}
 * ```
 */
export function OmitType<Dto extends object, const Key extends keyof Dto & string>(
  source: Class<Dto>,
  properties: readonly Key[],
  options?: DeriveOptions,
): Derived<Omit<Dto, Key> & SavedLike<Dto>> {
  return narrow('Omit', source, properties, options);
}

function narrow<Instance>(
  verb: 'Pick' | 'Omit',
  source: Class,
  named: readonly string[],
  options: DeriveOptions | undefined,
): Derived<Instance> {
  checkArguments(`${verb}Type`, [source], options);
  const mistake = badNames('its second argument', named ?? null);
  if (mistake) throw new DefinitionError(`${verb}Type(${source.name}): ${mistake}`);
  const keeps = (property: string): boolean => named.includes(property) === (verb === 'Pick');
  const declare = (): Declaration => {
    const { properties, rules, together, meta, removed } = declarationOf(source);
    const all = [...properties.keys()];
    const unknown = named.find((property) => !properties.has(property));
    if (unknown !== undefined) {
      throw new DefinitionError(`${verb}Type(${source.name}): "${unknown}" is no field. ${suggest(unknown, all)}`);
    }
    const lost = all.filter((property) => !keeps(property));
    const isIntact = (needed: readonly string[] = []): boolean => !needed.some((property) => lost.includes(property));
    const narrowAction = ({ fields, exclude, readOnly }: ActionShape): ActionShape => ({
      fields: fields?.filter(keeps),
      exclude: exclude?.filter(keeps),
      readOnly: readOnly?.filter(keeps),
    });
    const actions = Object.entries(meta.actions ?? {}).map(([action, shape]) => [action, narrowAction(shape)] as const);
    return {
      properties: new Map([...properties].filter(([property]) => keeps(property))),
      rules: rules.filter((rule) => isIntact(rule.requires)),
      together: together.filter((rule) => isIntact(rule.properties)),
      meta: { ...meta, actions: Object.fromEntries(actions) },
      removed: [...removed, ...lost],
    };
  };
  return derive({ ...options, name: `${verb}${source.name}`, sources: [source], keeps, declare });
}

/** An instance of all these classes at once. */
export type IntersectionOf<Parts> = Parts extends [Class<infer First>, ...infer Rest]
  ? First & IntersectionOf<Rest>
  : unknown;

/**
 * A class with the fields, rules and hooks of all these. Of two fields of one name, the later stays, with the rules of
 * both.
 *
 * @example
 * ```ts
 * class Paging {
 *   @IntegerField({ default: 1 }) page!: number;
 * }
 * class Search {
 *   @CharField() q!: string;
 * }
 * class SearchQuery extends IntersectionType(Paging, Search) {}
 * ```
 */
export function IntersectionType<Parts extends [Class, Class, ...Class[]]>(
  ...parts: Parts | [...Parts, DeriveOptions]
): Derived<IntersectionOf<Parts>> {
  const options = typeof parts.at(-1) === 'object' ? (parts.at(-1) as DeriveOptions) : undefined;
  const sources = (options ? parts.slice(0, -1) : parts) as Class[];
  checkArguments('IntersectionType', sources, options);
  const name = sources.map((source) => source.name).join('And');
  return derive({ ...options, name, sources, declare: () => sources.map(declarationOf).reduce(join) });
}

/** An action's list of fields speaks only of its own class, so it becomes a list of what that class leaves out. */
function withExclusions({ meta, properties }: Declaration): MetaOptions {
  const actions = Object.entries(meta.actions ?? {}).map(([action, { fields, exclude = [], readOnly }]) => {
    const unlisted = [...properties.keys()].filter((property) => fields?.includes(property) === false);
    return [action, { exclude: [...exclude, ...unlisted], readOnly }] as const;
  });
  return { ...meta, actions: Object.fromEntries(actions) };
}

function join(first: Declaration, second: Declaration): Declaration {
  // Two classes with one parent both bring its rules, which must still run once.
  const union = <Item>(left: Item[] = [], right: Item[]): Item[] => [...new Set([...left, ...right])];
  const properties = new Map(first.properties);
  for (const [name, later] of second.properties) {
    const earlier = properties.get(name);
    properties.set(name, {
      ...later,
      rules: union(earlier?.rules, later.rules),
      uniques: union(earlier?.uniques, later.uniques),
    });
  }
  return {
    properties,
    rules: union(first.rules, second.rules),
    together: union(first.together, second.together),
    meta: mergeMeta(withExclusions(first), withExclusions(second)),
    removed: union(first.removed, second.removed),
  };
}

import type { JsonSchema } from '../../index';
import { ownFieldsOf, type Shape } from '../../internal';
import { metadataOf, type DtoClass } from '../options';
import { ownMetadata } from '../state';
import { HIDDEN, type DocumentedField } from './fields';
import { authoredPart, authoredTypesOn, RESPONSES, successOf } from './merge';

const PROPERTY = 'swagger/apiModelProperties';
const PROPERTY_LIST = 'swagger/apiModelPropertiesArray';
const EXPLICIT_OPTIONS = 'swagger/apiModelPropertyExplicitOptions';
const SCHEMA = 'swagger/apiSchema';
const EXTENSIONS = 'swagger/apiExtension';
/** The static method in which Swagger's CLI plug-in lists a class's properties. */
const PLUGIN_FACTORY = '_OPENAPI_METADATA_FACTORY';
const PLUGIN_COMMENTS = ['description', 'example', 'examples', 'deprecated'];
const COMBINATORS = ['anyOf', 'oneOf', 'allOf'];
const ANNOTATIONS = ['name', 'required', 'title', 'description', 'readOnly', 'writeOnly', 'nullable'];

export function nameOf(type: DtoClass): string {
  return classSchemaOf(type)?.name ?? type.name;
}

export function refTo(type: DtoClass): string {
  return `#/components/schemas/${nameOf(type)}`;
}

function classSchemaOf(type: DtoClass): { name?: string } | undefined {
  return (Reflect.getOwnMetadata(SCHEMA, type) as object[] | undefined)?.at(-1);
}

/** Swagger makes a component only of a class, and adds to it what `@ApiSchema` says. */
export function setClassSchema(model: DtoClass, schema: JsonSchema): void {
  Reflect.defineMetadata(SCHEMA, [{ ...classSchemaOf(model), ...schema }], model);
}

/** Gives a stand-in the description and the extensions of its class. */
export function copyClassOptions(dto: DtoClass, standIn: DtoClass): void {
  const { name: _name, ...options } = classSchemaOf(dto) ?? {};
  setClassSchema(standIn, options);
  const extensions = metadataOf(EXTENSIONS, dto);
  if (extensions) Reflect.defineMetadata(EXTENSIONS, extensions, standIn);
}

/** These types, and the classes that Swagger's decorators name within them. */
export function classesNamedIn(types: unknown[]): unknown[] {
  const isLazy = (type: unknown): type is () => unknown => typeof type === 'function' && !type.prototype;
  const resolved = (type: unknown): unknown[] => [isLazy(type) ? type() : type].flat(2);
  const reached = new Set(types.flatMap(resolved));
  for (const type of reached) {
    if (typeof type !== 'function' || !type.prototype) continue;
    const properties = [...authoredProperties(type as DtoClass).values(), ...Object.values(pluginPropertiesOf(type))];
    for (const named of [...authoredTypesOn(type), ...properties.map((one) => one.type)].flatMap(resolved))
      reached.add(named);
  }
  return [...reached];
}

export function isCompiledWithPlugin(type: object): boolean {
  return PLUGIN_FACTORY in type;
}

function pluginPropertiesOf(type: object): Record<string, JsonSchema> {
  if (!isCompiledWithPlugin(type)) return {};
  const own = (type as Record<string, () => Record<string, JsonSchema>>)[PLUGIN_FACTORY]();
  return { ...pluginPropertiesOf(Object.getPrototypeOf(type) as object), ...own };
}

/**
 * Whether a method's answer was described by the CLI plug-in, from its return type. The plug-in's decorator runs
 * before all others, and names a class that the plug-in has compiled too, or else `Object`.
 */
export function isInferredAnswer(handler: object): boolean {
  const { type, description } = successOf(handler) ?? {};
  if (typeof type !== 'function' || description || Reflect.getOwnMetadataKeys(handler)[0] !== RESPONSES) return false;
  return type === Object || isCompiledWithPlugin(type);
}

/** The properties that a class's author gave an `@ApiProperty`, with its options. */
function authoredProperties(type: DtoClass): Map<string, JsonSchema> {
  const authored = new Map<string, JsonSchema>();
  for (const entry of metadataOf<string[]>(PROPERTY_LIST, type.prototype as object) ?? []) {
    const property = entry.slice(1);
    const options = authoredOn(type, property);
    if (options) authored.set(property, options);
  }
  return authored;
}

function authoredOn(type: DtoClass, property: string): JsonSchema | undefined {
  return authoredPart(metadataOf(PROPERTY, type.prototype as object, property));
}

/** Writes on `target` what `@ApiProperty` would, for each field of a class, and keeps its other properties. */
export function writeProperties(
  target: DtoClass,
  shape: Shape,
  fields: DocumentedField[],
  classOf: (ref: unknown) => DtoClass | undefined,
): void {
  const { dto } = shape;
  const prototype = target.prototype as object;
  const authored = authoredProperties(dto);
  const compiled = pluginPropertiesOf(dto);
  const declared = ownFieldsOf(shape).map(({ property }) => property);
  // Under the plug-in for class-validator, a property may have no field of ours.
  for (const property of shape.plugin?.properties ?? [])
    if (compiled[property]) authored.set(property, { ...compiled[property], ...authored.get(property) });
  const others = [...authored.keys()].filter((property) => !declared.includes(property.replace(/ field$/, '')));
  for (const { property, type } of shape.fields)
    if (type.kind === 'hidden' && compiled[property]) Reflect.defineMetadata(HIDDEN, true, prototype, property);
  const write = (key: string, metadata: JsonSchema, original: object | undefined): string => {
    ownMetadata.set(metadata, original);
    Reflect.defineMetadata(PROPERTY, metadata, prototype, key);
    return `:${key}`;
  };

  const keys = fields.map(({ field: { property, key: name }, required, schema }) => {
    const own = authoredOn(dto, property);
    // An object that is written out has a `required` of its own.
    const presence = Array.isArray(schema.required) ? { selfRequired: required } : { required };
    const comments = Object.entries(compiled[property] ?? {}).filter(([key]) => PLUGIN_COMMENTS.includes(key));
    const generated = { ...Object.fromEntries(comments), ...asProperty(schema, classOf), name, ...presence };
    // Swagger reads each property on the prototype, which would run a getter and skip a method's name.
    const key = property in prototype ? `${property} field` : property;
    if (typeof schema.type === 'string' && !schema.allOf && !own)
      Reflect.defineMetadata(EXPLICIT_OPTIONS, ['type', 'additionalProperties'], prototype, key);
    return write(key, own ? overlay(generated, own, dto, property) : generated, own);
  });
  const kept = others.map((property) => write(property, { ...authored.get(property) }, authored.get(property)));
  Reflect.defineMetadata(PROPERTY_LIST, [...keys, ...kept], prototype);
}

/** Swagger needs a `type` on every property, and removes it again where there is a combinator. */
function asProperty(schema: JsonSchema, classOf: (ref: unknown) => DtoClass | undefined): JsonSchema {
  const { $ref, allOf, type, ...rest } = schema;
  const referred = classOf($ref ?? (allOf as JsonSchema[] | undefined)?.[0].$ref);
  if (referred) return { ...rest, type: () => referred };
  if (type === undefined) return { type: 'object', ...schema, ...(!hasCombinator(schema) && { anyOf: [{}] }) };
  const branches = (schema.anyOf as JsonSchema[] | undefined)?.map((branch) => ({
    type,
    ...(rest.nullable ? { nullable: true } : {}),
    ...branch,
  }));
  return { ...schema, ...(branches && { anyOf: branches }) };
}

export function hasCombinator(schema: JsonSchema): boolean {
  return COMBINATORS.some((keyword) => keyword in schema);
}

/** The author's options win. A `type` that `@ApiProperty` merely took from the compiler is not the author's. */
function overlay(generated: JsonSchema, authored: JsonSchema, dto: DtoClass, property: string): JsonSchema {
  const { type, isArray, ...options } = authored;
  const prototype = dto.prototype as object;
  const isTypeChosen =
    type !== metadataOf('design:type', prototype, property) ||
    metadataOf<string[]>(EXPLICIT_OPTIONS, prototype, property)?.includes('type');
  if (!isTypeChosen && !isArray && !hasCombinator(options)) return { ...generated, ...options };
  const typeName = typeof type === 'function' ? type.name.toLowerCase() : type;
  const kept = Object.entries(generated).filter(
    ([keyword]) => ANNOTATIONS.includes(keyword) || (typeName === generated.type && !isArray),
  );
  return { ...Object.fromEntries(kept), ...authored };
}

import type { JsonSchema } from '../../index';
import { metadataOf, type DtoClass } from '../options';
import { ownMetadata } from '../state';
import { authoredPart } from './merge';

const PROPERTY = 'swagger/apiModelProperties';
const PROPERTY_LIST = 'swagger/apiModelPropertiesArray';
const EXPLICIT_OPTIONS = 'swagger/apiModelPropertyExplicitOptions';
const COMBINATORS = ['anyOf', 'oneOf', 'allOf'];
const ANNOTATIONS = ['name', 'required', 'title', 'description', 'readOnly', 'writeOnly', 'nullable'];

export interface DocumentedField {
  property: string;
  name: string;
  required: boolean;
  schema: JsonSchema;
}

/** The properties that a class's author gave an `@ApiProperty`, with its options. */
export function authoredProperties(type: DtoClass): Map<string, JsonSchema> {
  const authored = new Map<string, JsonSchema>();
  for (const entry of metadataOf<string[]>(PROPERTY_LIST, type.prototype as object) ?? []) {
    const property = entry.slice(1);
    const options = authoredOn(type, property);
    if (options) authored.set(property, options);
  }
  return authored;
}

/** All that Swagger would read of a class's properties, ours and its author's. */
export function documentedProperties(type: DtoClass): JsonSchema[] {
  const prototype = type.prototype as object;
  return (metadataOf<string[]>(PROPERTY_LIST, prototype) ?? []).map((entry) => ({
    name: entry.slice(1),
    ...metadataOf<JsonSchema>(PROPERTY, prototype, entry.slice(1)),
  }));
}

function authoredOn(type: DtoClass, property: string): JsonSchema | undefined {
  return authoredPart(metadataOf(PROPERTY, type.prototype as object, property));
}

/** Writes on `target` what `@ApiProperty` would, for each field of `dto`. `others` are further properties to keep. */
export function writeProperties(
  target: DtoClass,
  dto: DtoClass,
  fields: DocumentedField[],
  others: string[],
  classOf: (ref: unknown) => DtoClass | undefined,
): void {
  const prototype = target.prototype as object;
  const authored = authoredProperties(dto);
  const write = (key: string, metadata: JsonSchema, original: object | undefined): string => {
    ownMetadata.set(metadata, original);
    Reflect.defineMetadata(PROPERTY, metadata, prototype, key);
    return `:${key}`;
  };

  const keys = fields.map(({ property, name, required, schema }) => {
    const own = authoredOn(dto, property);
    // An object that is written out has a `required` of its own.
    const presence = Array.isArray(schema.required) ? { selfRequired: required } : { required };
    const generated = { ...asProperty(schema, classOf), name, ...presence };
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

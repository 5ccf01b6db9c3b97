// The properties of a class as one route uses it. JSON Schema says most; this adds what depends on the route and the store.
import type { JsonSchema, JsonSchemaOptions, Validator } from '../../index';
import { isLate, isPlainObject, ownFieldsOf, type BoundField, type Shape } from '../../internal';
import { metadataOf, type DtoClass } from '../options';
import { membersOf, shapeOf } from '../shapes';
import type { StoredModels } from './stored-models';

export const HIDDEN = 'swagger/apiModelPropertyHidden';

/** How a route uses a class. */
export interface Usage extends Pick<JsonSchemaOptions, 'io' | 'action' | 'partial' | 'fields' | 'exclude'> {
  /** The input changes a stored object: the route's own, or one that is nested in it and may as well be new. */
  updates?: 'route' | 'nested';
  /** The source of a field by which the input names its row, although it may be read-only. */
  keyedBy?: string;
  /** The sources that the route sets by itself, as a nested route does its parent. */
  without?: string[];
}

export interface DocumentedField {
  field: BoundField;
  required: boolean;
  /** A nested class stands in it as `{ $ref: theClass }`, until `withRefs` has named it. */
  schema: JsonSchema;
}

/** One direction of a class, or both with `readOnly` and `writeOnly` on what the first one lacks. */
export type Sides = readonly ('input' | 'output')[];

type ObjectSchema = { properties: Record<string, JsonSchema>; required: string[] };

export class FieldDocuments {
  constructor(
    private readonly validator: Validator,
    private readonly stored: StoredModels,
  ) {}

  of(dto: DtoClass, usage: Usage, sides: Sides = [usage.io ?? 'input']): DocumentedField[] {
    const shape = shapeOf(this.validator, dto, usage);
    const members = membersOf(shape).flatMap((member) => this.of(member, usage, sides));
    if (shape.union) return distinct(members).map((member) => ({ ...member, required: false }));

    const schemas = { input: this.schemaOf(dto, usage, 'input'), output: this.schemaOf(dto, usage, 'output') };
    const fields = ownFieldsOf(shape).flatMap((field): DocumentedField[] => {
      const { key, property, source } = field;
      if (metadataOf(HIDDEN, dto.prototype as object, property) || usage.without?.includes(source)) return [];
      const has = (side: Sides[number]): boolean => Object.hasOwn(schemas[side].properties, key);
      const written = has('output') ? schemas.output.properties[key] : undefined;
      if (written && !has('input') && this.namesRow(field, shape, usage)) {
        const { readOnly: _readOnly, ...schema } = written;
        return [{ field, required: false, schema: this.withKeyType(schema, field, shape) }];
      }
      const side = sides.find(has);
      if (!side) return [];
      const schema = side === 'input' ? simplest(schemas.input.properties[key], written) : written!;
      const isListed = schemas[side].required.includes(key);
      const required =
        side === sides[0] &&
        (side === 'input' ? isNeeded(field, usage, isListed) : isListed || this.isAlwaysWritten(field, shape, usage));
      return [{ field, required, schema: this.withKeyType(schema, field, shape) }];
    });
    return distinct(fields);
  }

  /** The whole schema of a class, with its nested classes as in `DocumentedField`. */
  schemaOf(dto: DtoClass, { action, partial, fields, exclude }: Usage, io: Usage['io']): ObjectSchema {
    const nested: DtoClass[] = [];
    const ref = (part: DtoClass): string => `fieldwise:${nested.push(part) - 1}`;
    const schema = this.validator.toJsonSchema(dto, {
      action,
      partial,
      fields,
      exclude,
      io,
      ref,
      target: 'openapi-3.0',
    });
    const classAt = (uri: unknown): unknown => nested[Number(/^fieldwise:(\d+)$/.exec(String(uri))?.[1])] ?? uri;
    return { properties: {}, required: [], ...mapRefs(schema, classAt) };
  }

  private namesRow({ source }: BoundField, { model }: Shape, { updates, keyedBy }: Usage): boolean {
    if (source === keyedBy) return true;
    return updates === 'nested' && model !== undefined && this.stored.primaryKeyOf(model).includes(source);
  }

  /** A field that is not required is left out where the object lacks its attribute. A stored row lacks none. */
  private isAlwaysWritten(field: BoundField, { model }: Shape, { partial }: Usage): boolean {
    if (partial || field.options.when || field.transformation.toPlain.length > 0) return false;
    if (isLate(field) || (field.source === '*' && field.type.kind !== 'method')) return true;
    const info = this.stored.infoOf(model);
    if (!info) return field.generated.note !== undefined;
    const path = field.source.split('.');
    const owner =
      path.length > 1 ? this.stored.infoOf(this.stored.modelAt(model, path.slice(0, -1).join('.'))) : undefined;
    const [{ columns, hidden, relations }, name] = owner ? [owner, path.at(-1)!] : [info, field.source];
    return field.type.kind !== 'method' && !hidden?.includes(name) && (columns.includes(name) || name in relations);
  }

  /** A related field without a `keyField` takes a number or text. The related model's column says which. */
  private withKeyType(schema: JsonSchema, field: BoundField, shape: Shape): JsonSchema {
    if (field.child && schema.items)
      return {
        ...schema,
        items: this.withKeyType(schema.items as JsonSchema, { ...field.child, source: field.source }, shape),
      };
    const { type, source } = field;
    const { anyOf, ...annotations } = schema as { anyOf?: JsonSchema[] };
    if (type.kind !== 'related' || type.keyField || !anyOf) return schema;
    const key = this.stored.keySchemaOf(type.model ?? this.stored.modelAt(shape.model, source), type.keyAttribute);
    return key ? { ...key, ...(anyOf.some(({ nullable }) => nullable) && { nullable: true }), ...annotations } : schema;
  }
}

/** An update of the route's own object must send its version back, also under `partial`. A create ignores it. */
function isNeeded(field: BoundField, { updates }: Usage, isRequired: boolean): boolean {
  return isVersion(field) ? updates === 'route' : isRequired;
}

export function isVersion({ type }: BoundField): boolean {
  return type.kind === 'scalar' && type.isVersion === true;
}

/** How the classes within a class are used. */
export function nestedUsage({ io, action, partial, updates }: Usage): Usage {
  return { io, action, partial, updates: updates && 'nested' };
}

/** A schema with a URI for each nested class. */
export function withRefs(schema: JsonSchema, uriOf: (dto: DtoClass) => string): JsonSchema {
  return mapRefs(schema, (target) => (typeof target === 'function' ? uriOf(target as DtoClass) : target));
}

function mapRefs<Node>(node: Node, map: (target: unknown) => unknown): Node {
  if (Array.isArray(node)) return node.map((item: unknown) => mapRefs(item, map)) as Node;
  if (!isPlainObject(node)) return node;
  const entries = Object.entries(node).map(([key, value]) => [key, key === '$ref' ? map(value) : mapRefs(value, map)]);
  return Object.fromEntries(entries) as Node;
}

function distinct(fields: DocumentedField[]): DocumentedField[] {
  return [...new Map(fields.map((one) => [one.field.key, one])).values()];
}

/** A decimal is read from text or a number, but is documented as what it is written as. */
function simplest(read: JsonSchema, written: JsonSchema | undefined): JsonSchema {
  const { anyOf: branches, ...annotations } = read as { anyOf?: JsonSchema[] };
  if (read.type || !written?.type || !branches?.some(({ type }) => type === written.type)) return read;
  const { minimum, maximum } = Object.assign({}, ...branches) as JsonSchema;
  return {
    ...(minimum !== undefined && { minimum }),
    ...(maximum !== undefined && { maximum }),
    ...written,
    ...annotations,
  };
}

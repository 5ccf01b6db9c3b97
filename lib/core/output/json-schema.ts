import type { CompositeType, Direction, JsonSchema, RelatedType, SizeOptions } from '../contracts/field';
import type { ShapeOptions, UnknownKeys } from '../contracts/settings';
import { DefinitionError } from '../errors/definition-error';
import { Failure } from '../errors/problem';
import { sizeBounds, sizeSchema } from '../fields/bounds';
import type { Environment } from '../plan/environment';
import { targetOf, type BoundField, type Shape } from '../plan/shape';
import { classesOf } from '../plan/shapes';
import { tagPlaceOf } from '../plan/unions';
import { setOwn, type Class } from '../support/objects';

export type SchemaTarget = 'draft-2020-12' | 'draft-07' | 'openapi-3.0';

export interface JsonSchemaOptions extends ShapeOptions, SizeOptions {
  /** `'input'` by default. */
  io?: Direction;
  /** `'draft-2020-12'` by default. */
  target?: SchemaTarget;
  many?: boolean;
  partial?: boolean;
  unknown?: UnknownKeys;
  /** Gives the URI of a nested class. By default nested classes are written out, and recursive ones defined once. */
  ref?(this: void, dto: Class): string;
}

/** What a composite type brings for schemas. */
export interface Describes {
  /** `parts` are the schemas of its fields. */
  schema(parts: JsonSchema[], io: Direction, target: SchemaTarget): JsonSchema;
}

const DIALECTS: Record<string, { $schema?: string; definitions: string }> = {
  'draft-2020-12': { $schema: 'https://json-schema.org/draft/2020-12/schema', definitions: '$defs' },
  'draft-07': { $schema: 'http://json-schema.org/draft-07/schema#', definitions: 'definitions' },
  'openapi-3.0': { definitions: 'definitions' },
};

export function jsonSchemaOf(environment: Environment, dto: Class, options: JsonSchemaOptions): JsonSchema {
  const { target = 'draft-2020-12' } = options;
  if (!Object.hasOwn(DIALECTS, target)) {
    throw new DefinitionError(`"${target}" is no schema target. Use one of: ${Object.keys(DIALECTS).join(', ')}.`);
  }
  const { $schema, definitions } = DIALECTS[target];
  const builder = new SchemaBuilder(environment, options, definitions);
  const object = builder.object(environment.shapes.forCall(dto, options), environment.rejectsUnknown);
  return {
    ...($schema && { $schema }),
    ...(options.many
      ? { type: 'array', items: object, ...(options.io !== 'output' && sizeSchema(sizeBounds(options), 'Items')) }
      : object),
    ...(builder.definitions.size > 0 && { [definitions]: Object.fromEntries(builder.definitions) }),
  };
}

class SchemaBuilder {
  readonly definitions = new Map<string, JsonSchema>();
  private readonly names = new Map<Class, string>();
  private readonly io: Direction;

  constructor(
    private readonly environment: Environment,
    private readonly options: JsonSchemaOptions,
    private readonly definitionsKey: string,
  ) {
    this.io = options.io ?? 'input';
  }

  object(shape: Shape, parentRejects: boolean): JsonSchema {
    const isInput = this.io === 'input';
    const unknown = this.options.unknown ?? shape.meta.unknown;
    const rejects = unknown === undefined ? parentRejects : unknown === 'reject';
    if (shape.union) {
      const { shapes } = this.environment;
      const isNarrowed = (this.options.fields ?? this.options.exclude) !== undefined;
      return this.union(shape.union, (member) =>
        isNarrowed ? this.object(shapes.forCall(member, this.options), rejects) : this.nested(member, rejects),
      );
    }
    const fields = shape.fields.filter((field) =>
      isInput ? field.readsInput && field.type.kind !== 'hidden' : field.writesOutput,
    );
    const properties: JsonSchema = {};
    for (const field of fields)
      setOwn(properties, field.key, {
        ...this.value(field, rejects, this.mayBeNull(field)),
        ...this.annotations(field),
      });
    const required = fields.filter((field) => this.isRequired(field)).map((field) => field.key);
    return {
      type: 'object',
      properties,
      ...(required.length > 0 && { required }),
      ...(isInput && rejects && { additionalProperties: false }),
    };
  }

  /** In output, `null` along a dotted source gives `null`. */
  private mayBeNull({ options, source, property }: BoundField): boolean {
    return Boolean(options.allowNull) || (this.io === 'output' && source !== property && source.includes('.'));
  }

  private isRequired({ type, required, options, makeDefault }: BoundField): boolean {
    const { partial, action } = this.options;
    const isUpdate = action === 'update' || action === 'partialUpdate';
    // An update must send its version back, also under `partial`. A create ignores it.
    if (type.kind === 'scalar' && type.isVersion && this.io === 'input') return isUpdate;
    if (partial || options.when) return false;
    if (this.io === 'output') return required || makeDefault !== undefined || options.allowNull === true;
    return required && !(options.createOnly && isUpdate);
  }

  private annotations(field: BoundField): JsonSchema {
    const { label, helpText } = field.options;
    const fallback = this.io === 'input' && !this.options.partial ? this.defaultOf(field) : undefined;
    return {
      ...(label !== undefined && { title: label }),
      ...(helpText !== undefined && { description: helpText }),
      ...(fallback !== undefined && { default: fallback }),
      ...(!field.readsInput && { readOnly: true }),
      ...(!field.writesOutput && { writeOnly: true }),
    };
  }

  private defaultOf({ type, fixedDefault, generated, writesOutput }: BoundField): unknown {
    const value = fixedDefault === undefined ? generated.storedDefault : fixedDefault;
    if (!writesOutput || value === undefined) return undefined;
    if (type.kind !== 'scalar' && typeof value !== 'object') return value;
    if (value === null || (Array.isArray(value) && value.every((item) => typeof item === 'string')))
      return structuredClone(value);
    // Input takes a choice, where output may write its label.
    if (type.kind === 'scalar' && type.jsonSchema('input').enum) return value;
    const written = type.kind === 'scalar' ? type.serialize(value, this.environment) : undefined;
    return written instanceof Failure ? undefined : written;
  }

  private value(field: BoundField, rejects: boolean, allowsNull = field.options.allowNull): JsonSchema {
    const schema = this.content(field, rejects);
    const isOpenApi = this.options.target === 'openapi-3.0';
    // OpenAPI 3.0 ignores whatever stands beside a `$ref`.
    const open = schema.$ref !== undefined && isOpenApi && allowsNull ? { type: 'object', allOf: [schema] } : schema;
    return allowsNull ? orNull(open, isOpenApi) : open;
  }

  private content(field: BoundField, rejects: boolean): JsonSchema {
    const { type, child } = field;
    switch (type.kind) {
      case 'scalar':
        return type.jsonSchema(this.io);
      case 'list':
        return {
          type: 'array',
          items: this.value(child!, rejects),
          ...sizeSchema(type.bounds, 'Items'),
          ...(type.unique && this.io === 'input' && { uniqueItems: true }),
        };
      case 'dictionary':
        return {
          type: 'object',
          additionalProperties: this.value(child!, rejects),
          ...sizeSchema(type.bounds, 'Properties'),
          ...this.keyNames(field),
        };
      case 'composite': {
        const parts = field.parts.map((part) => this.value(part, rejects));
        return (type as CompositeType & Describes).schema(parts, this.io, this.options.target ?? 'draft-2020-12');
      }
      case 'nested':
        return this.nested(targetOf(field)!, rejects);
      case 'union':
        return this.union(field, (member) => this.nested(member, rejects));
      case 'related':
        return type.represent && this.io === 'output' ? this.nested(targetOf(field)!, rejects) : this.key(type);
      case 'label':
        return { type: 'string' };
      default:
        return {};
    }
  }

  /** OpenAPI 3.0 cannot describe keys, and no schema can say what else than text they stand for. */
  private keyNames({ parts }: BoundField): JsonSchema | undefined {
    const names = parts.length > 0 && this.io === 'input' ? this.content(parts[0], false) : undefined;
    return names?.type === 'string' && this.options.target !== 'openapi-3.0' ? { propertyNames: names } : undefined;
  }

  private key({ viewName, keyField }: RelatedType): JsonSchema {
    if (viewName) return { type: 'string', format: 'uri-reference' };
    return keyField?.type.kind === 'scalar'
      ? keyField.type.jsonSchema(this.io)
      : { anyOf: [{ type: 'integer' }, { type: 'string' }] };
  }

  private union(field: BoundField, describe: (member: Class) => JsonSchema): JsonSchema {
    const place = tagPlaceOf(field, this.environment.shapes);
    if (!place) return { anyOf: [...field.targets.values()].map(describe) };
    const members = [...field.targets].map(([tag, target]) => {
      const member = describe(target);
      const spellings = [tag, ...[Number(tag), true, false].filter((value) => String(value) === tag)];
      const tagged = { type: 'object', properties: { [place.key]: { enum: spellings } }, required: [place.key] };
      const { properties } = member as { properties?: JsonSchema };
      if (properties && !Object.hasOwn(properties, place.key)) setOwn(properties, place.key, {});
      return { type: 'object', allOf: [member, tagged] };
    });
    return { oneOf: members };
  }

  private nested(dto: Class, rejects: boolean): JsonSchema {
    if (this.options.ref) return { $ref: this.options.ref(dto) };
    const shape = this.environment.shapes.forCall(dto, { action: this.options.action });
    if (!this.isRecursive(dto)) return this.object(shape, rejects);
    if (!this.names.has(dto)) {
      const base = dto.name.replace(/\W/g, '') || 'Dto';
      const name = this.definitions.has(base) ? `${base}${this.definitions.size}` : base;
      this.names.set(dto, name);
      // Taken before it is built, since building it leads back here.
      this.definitions.set(name, {}).set(name, this.object(shape, rejects));
    }
    return { $ref: `#/${this.definitionsKey}/${this.names.get(dto)}` };
  }

  private isRecursive(dto: Class): boolean {
    const partsOf = (type: Class): Class[] => classesOf(this.environment.shapes.of(type));
    const reached = new Set(partsOf(dto));
    for (const type of reached) for (const part of partsOf(type)) reached.add(part);
    return reached.has(dto);
  }
}

function orNull(schema: JsonSchema, isOpenApi: boolean): JsonSchema {
  if (Object.keys(schema).length === 0) return schema;
  const listed = Array.isArray(schema.enum) ? { enum: [...(schema.enum as unknown[]), null] } : {};
  if (typeof schema.type === 'string')
    return { ...schema, ...listed, ...(isOpenApi ? { nullable: true } : { type: [schema.type, 'null'] }) };
  if (schema.enum) return { ...schema, ...listed };
  return {
    anyOf: [
      ...((schema.anyOf as JsonSchema[] | undefined) ?? [schema]),
      isOpenApi ? { type: 'object', nullable: true, enum: [null] } : { type: 'null' },
    ],
  };
}

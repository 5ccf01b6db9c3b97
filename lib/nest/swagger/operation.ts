import { RequestMethod } from '@nestjs/common';
import type { JsonSchema } from '../../index';
import { metadataOf, type DtoClass } from '../options';
import type { PlannedRoute } from '../routes';
import type { Runtime } from '../state';
import type { FieldDocuments, Usage } from './fields';
import type { Entry } from './merge';
import type { Models } from './models';
import { refTo } from './properties';
import type { StoredModels } from './stored-models';

const CONSUMES = 'swagger/apiConsumes';

/** What the routes of one application share. */
export interface Catalog {
  readonly runtime: Runtime;
  readonly stored: StoredModels;
  readonly fields: FieldDocuments;
  readonly models: Models;
}

/** The document of one route, while it is being written. */
export class Operation {
  readonly parameters: Entry[] = [];
  readonly responses: Record<string, Entry> = {};
  readonly used = new Set<DtoClass>();
  readonly successStatus: number;
  /** Whether the route can answer with the error map. */
  validates = false;

  constructor(
    readonly route: PlannedRoute,
    readonly catalog: Catalog,
  ) {
    this.successStatus = metadataOf('__httpCode__', route.handler) ?? (route.method === RequestMethod.POST ? 201 : 200);
  }

  /** The class of the component for a usage. */
  use(dto: DtoClass, usage: Usage = {}): DtoClass {
    const { models } = this.catalog;
    const model = models.of(dto, usage);
    for (const part of [model, ...models.partsOf(model)]) this.used.add(part);
    return model;
  }

  refTo(dto: DtoClass, usage: Usage = {}): JsonSchema {
    return { $ref: refTo(this.use(dto, usage)) };
  }

  /** `classes` are those in the body. A file in one of them makes it multipart. */
  addBody(schema: JsonSchema, classes: [DtoClass, Usage][]): void {
    this.validates = true;
    this.parameters.push({ in: 'body', required: true, type: String, schema });
    const hasFiles = classes
      .flatMap(([dto, usage]) => this.catalog.fields.of(dto, usage))
      .some((one) =>
        [one.schema, one.schema.items as JsonSchema | undefined].some((part) => part?.format === 'binary'),
      );
    if (hasFiles && !metadataOf(CONSUMES, this.route.handler))
      Reflect.defineMetadata(CONSUMES, ['multipart/form-data'], this.route.handler);
  }

  /** A refusal whose body is `{ detail }`. */
  addRefusal(status: number, description: string): void {
    this.responses[status] = { description, schema: objectOf({ detail: { type: 'string' } }) };
  }

  /** A refusal whose body is the error map, or what the module's `format` makes of it. */
  addErrorMap(status: number, description: string): void {
    const { format, nonFieldErrorsKey = 'non_field_errors' } = this.catalog.runtime.options;
    const messages = listOf({ type: 'string' });
    const schema = {
      type: 'object',
      properties: { [nonFieldErrorsKey]: messages },
      additionalProperties: { anyOf: [messages, { type: 'object', additionalProperties: true }] },
    };
    this.responses[status] = { description, ...(!format && { schema }) };
  }
}

export function listOf(items: JsonSchema): JsonSchema {
  return { type: 'array', items };
}

/** An object that always has these properties. */
export function objectOf(properties: Record<string, JsonSchema>): JsonSchema {
  return { type: 'object', properties, required: Object.keys(properties) };
}

/** A schema within its envelope, if it has one. */
export function under(key: string | undefined, schema: JsonSchema): JsonSchema {
  return key === undefined ? schema : objectOf({ [key]: schema });
}

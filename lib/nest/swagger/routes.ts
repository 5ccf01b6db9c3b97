import { RequestMethod } from '@nestjs/common';
import type { JsonSchema } from '../../index';
import { metadataOf, type DtoClass } from '../options';
import { responseOptionsOf, wholeBodyOf, type Route } from '../routes';
import type { Runtime } from '../state';
import { ACTION_INFO } from '../view-sets/options';
import { addModels, addParameters, addResponses, type Entry } from './merge';
import { classesNamedOn, Models, refTo, type Usage } from './models';
import { hasCombinator } from './properties';
import { describeAction, describeViewSetPath, type Operation } from './view-sets';

const CONSUMES = 'swagger/apiConsumes';

/** Writes the metadata that @nestjs/swagger reads. It is plain data, so Swagger need not be installed. */
export function documentRoutes(routes: Route[], runtime: Runtime): void {
  const models = new Models(runtime.validator);
  for (const route of routes) new RouteDocument(route, runtime, models).write();
}

class RouteDocument implements Operation {
  readonly parameters: Entry[] = [];
  readonly responses: Record<string, Entry> = {};
  private readonly used = new Set<DtoClass>();
  validates = false;

  constructor(
    readonly route: Route,
    readonly runtime: Runtime,
    private readonly models: Models,
  ) {}

  write(): void {
    const { handler } = this.route;
    describeViewSetPath(this);
    this.describeParameters();
    describeAction(this);
    this.describeResponse();
    if (this.validates) this.describeRefusal();
    this.describeNamedClasses();

    addParameters(handler, this.parameters);
    addResponses(this.route, this.responses, this.successStatus);
    addModels(handler, this.used);
  }

  get successStatus(): number {
    return (
      metadataOf<number>('__httpCode__', this.route.handler) ?? (this.route.method === RequestMethod.POST ? 201 : 200)
    );
  }

  use(dto: DtoClass, usage: Usage = {}): DtoClass {
    const model = this.models.of(dto, usage);
    for (const part of [model, ...this.models.partsOf(model)]) this.used.add(part);
    return model;
  }

  private describeParameters(): void {
    const { validator } = this.runtime;
    const { bodyOptions, parameters } = this.route;
    const body = wholeBodyOf(this.route);
    const { type = body?.type, many = body?.type === Array, action, partial, fields, exclude } = bodyOptions || {};
    if (
      body &&
      !body.schema &&
      bodyOptions !== false &&
      validator.isDto(type) &&
      !metadataOf(ACTION_INFO, this.route.handler)
    )
      this.describeBody(type, { action, partial, fields, exclude }, many);

    for (const { kind, key, type: dto } of parameters) {
      if ((kind === 'body' && !key) || !validator.isDto(dto)) continue;
      this.validates = true;
      // Swagger lists the plain properties by itself. It does not know that an object is written as `a[b]=1`.
      for (const { name, required, schema } of key
        ? []
        : this.models.fieldsOf(dto, {}, (part) => refTo(this.use(part)))) {
        const isObject = schema.$ref !== undefined || schema.type === 'object';
        const style = isObject && kind === 'query' && { style: 'deepObject', explode: true };
        if (isObject || hasCombinator(schema) || !schema.type) {
          this.parameters.push({
            name,
            required,
            schema,
            in: kind === 'query' ? kind : 'path',
            type: String,
            ...style,
          });
        }
      }
    }
  }

  describeBody(dto: DtoClass, usage: Usage, isList = false, mayBeList = false): void {
    const one = { $ref: refTo(this.use(dto, usage)) };
    const list = { type: 'array', items: one };
    this.validates = true;
    this.parameters.push({
      in: 'body',
      required: true,
      type: String,
      schema: mayBeList ? { oneOf: [one, list] } : isList ? list : one,
    });
    const hasFiles = this.models
      .fieldsOf(dto, usage)
      .some(({ schema }) => [schema, schema.items as JsonSchema | undefined].some((part) => part?.format === 'binary'));
    if (hasFiles && !metadataOf(CONSUMES, this.route.handler))
      Reflect.defineMetadata(CONSUMES, ['multipart/form-data'], this.route.handler);
  }

  private describeResponse(): void {
    const { handler, controller, methodName } = this.route;
    const options = responseOptionsOf(handler, controller);
    if (!options || this.successStatus === 204) return;
    const {
      dto,
      many = metadataOf('design:returntype', controller.prototype as object, methodName) === Array,
      ...usage
    } = options;
    this.responses[this.successStatus] = {
      description: '',
      type: this.use(dto, { ...usage, io: 'output' }),
      isArray: many,
    };
  }

  private describeRefusal(): void {
    const { status = 400, format, nonFieldErrorsKey = 'non_field_errors' } = this.runtime.options;
    const messages = { type: 'array', items: { type: 'string' } };
    const schema = {
      type: 'object',
      properties: { [nonFieldErrorsKey]: messages },
      additionalProperties: { anyOf: [messages, { type: 'object' }] },
    };
    this.responses[status] = { description: 'The input is not valid.', ...(!format && { schema }) };
  }

  /** DTOs that only `@ApiResponse` and the like name, also within other classes. */
  private describeNamedClasses(): void {
    const { handler, controller, parameters } = this.route;
    const reached = new Set([
      ...classesNamedOn(handler),
      ...classesNamedOn(controller),
      ...parameters.map(({ type }) => type),
    ]);
    for (const type of reached) {
      if (typeof type !== 'function') continue;
      for (const named of classesNamedOn(type)) reached.add(named);
      if (!this.runtime.validator.isDto(type)) continue;
      for (const part of this.models.partsOf(this.models.itself(type))) this.used.add(part);
    }
  }
}

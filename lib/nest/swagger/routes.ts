import { RequestMethod } from '@nestjs/common';
import type { JsonSchema } from '../../index';
import { metadataOf, type DtoClass } from '../options';
import { hasField, whyNoData } from '../response';
import { responseOptionsOf, type PlannedRoute } from '../routes';
import { hasOwnFields, shapeOf } from '../shapes';
import type { Reader, Runtime } from '../state';
import { ACTION_INFO } from '../../resources/index';
import { addModels, addParameters, addResponses, type Entry } from './merge';
import { classesNamedOn, Models, refTo, type Usage } from './models';
import { needsInput, parametersFor, usageOf } from './parameters';
import { describeAction, describeViewSetPath, detailResponse, type Operation } from './view-sets';

const CONSUMES = 'swagger/apiConsumes';
const PLAIN_SCHEMAS = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Array, { type: 'array', items: {} }],
]);

/** Writes the metadata that @nestjs/swagger reads. It is plain data, so Swagger need not be installed. */
export class Documenter {
  private readonly models: Models;

  constructor(private readonly runtime: Runtime) {
    this.models = new Models(runtime.validator);
  }

  document(routes: PlannedRoute[]): void {
    const named = new Set(routes.flatMap(({ handler, controller }) => classesReachedFrom([handler, controller])));
    for (const { parameter, dto } of routes.flatMap(({ readers }) => readers)) {
      const isFlattened = parameter.kind !== 'body' && !parameter.key && hasOwnFields(this.runtime.validator, dto);
      const hasOutput = isFlattened && shapeOf(this.runtime.validator, dto).fields.some((field) => !field.readsInput);
      if (hasOutput && !named.has(dto)) this.models.flattened.add(dto);
    }
    for (const route of routes) new RouteDocument(route, this.runtime, this.models).write();
  }
}

class RouteDocument implements Operation {
  readonly parameters: Entry[] = [];
  readonly responses: Record<string, Entry> = {};
  private readonly used = new Set<DtoClass>();
  validates = false;

  constructor(
    readonly route: PlannedRoute,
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
    const readers = this.route.readers.filter(({ dto }) => hasOwnFields(validator, dto));
    if (readers.length > 0) this.validates = true;
    if (this.route.readers.some(({ options }) => options.instance))
      this.responses[404] = detailResponse('There is no such object.');

    const bodies = readers.filter(({ parameter }) => parameter.kind === 'body');
    if (bodies.length > 0 && !metadataOf(ACTION_INFO, this.route.handler)) this.describeBodies(bodies);
    for (const reader of readers.filter((one) => !bodies.includes(one)))
      this.parameters.push(...parametersFor(reader, this, this.models));
  }

  /** Swagger leaves out a parameter that takes one key of the body. */
  private describeBodies(readers: Reader[]): void {
    const schemaOf = ({ dto, options }: Reader): JsonSchema => {
      const { many, allowEmpty, minLength = allowEmpty === false ? 1 : undefined, maxLength } = options;
      const bounds = many && { minItems: minLength, maxItems: maxLength };
      return { ...this.schemaOf(dto, usageOf(options), many), ...bounds };
    };
    const wholes = readers.filter(({ parameter }) => !parameter.key);
    const keyed = this.route.parameters.filter(({ kind, key }) => kind === 'body' && key);
    const required: string[] = [];
    const properties = keyed.map((parameter): [string, JsonSchema] => {
      const reader = readers.find((candidate) => candidate.parameter === parameter);
      const key = parameter.key as string;
      if (!reader) return [key, PLAIN_SCHEMAS.get(parameter.type) ?? {}];
      if (needsInput(reader, this.models, this.runtime.validator)) required.push(key);
      return [key, schemaOf(reader)];
    });
    const parts = {
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
    };
    const schemas = [...wholes.map(schemaOf), ...(wholes.length < readers.length ? [parts] : [])];
    this.addBody(schemas.length > 1 ? { allOf: schemas } : schemas[0]);
    for (const { dto, options } of readers) this.describeUploads(dto, usageOf(options));
  }

  describeBody(dto: DtoClass, usage: Usage, isList = false, mayBeList = false): void {
    const schema = this.schemaOf(dto, usage, isList);
    this.addBody(mayBeList ? { oneOf: [this.schemaOf(dto, usage, false), this.schemaOf(dto, usage, true)] } : schema);
    this.describeUploads(dto, usage);
  }

  private schemaOf(dto: DtoClass, usage: Usage, isList: boolean | undefined): JsonSchema {
    const one = { $ref: refTo(this.use(dto, usage)) };
    return isList ? { type: 'array', items: one } : one;
  }

  private addBody(schema: JsonSchema): void {
    this.validates = true;
    this.parameters.push({ in: 'body', required: true, type: String, schema });
  }

  private describeUploads(dto: DtoClass, usage: Usage): void {
    const hasFiles = this.models
      .fieldsOf(dto, usage)
      .some(({ schema }) => [schema, schema.items as JsonSchema | undefined].some((part) => part?.format === 'binary'));
    if (hasFiles && !metadataOf(CONSUMES, this.route.handler))
      Reflect.defineMetadata(CONSUMES, ['multipart/form-data'], this.route.handler);
  }

  private describeResponse(): void {
    const { handler, controller, methodName } = this.route;
    const options = responseOptionsOf(handler, controller);
    if (!options || this.successStatus === 204 || whyNoData(this.route)) return;
    const {
      dto,
      many = metadataOf('design:returntype', controller.prototype as object, methodName) === Array,
      ...usage
    } = options;
    const type = this.use(dto, { ...usage, io: 'output' });
    // What a view set's action has said of its answer tells a page and a list.
    const { schema } = (this.responses[this.successStatus] ?? {}) as { schema?: JsonSchema };
    const properties = schema?.properties as Record<string, JsonSchema> | undefined;
    const isPage = properties?.results !== undefined && !hasField(this.runtime.validator, dto, 'results');
    const results = { type: 'array', items: { $ref: refTo(type) } };
    this.responses[this.successStatus] = isPage
      ? { description: '', schema: { ...schema, properties: { ...properties, results } } }
      : { description: '', type, isArray: many || schema?.type === 'array' };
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
      if (!hasOwnFields(this.runtime.validator, type)) continue;
      for (const part of this.models.partsOf(this.models.itself(type))) this.used.add(part);
    }
  }
}

function classesReachedFrom(targets: object[]): unknown[] {
  const reached = new Set(targets.flatMap(classesNamedOn));
  for (const type of reached) if (typeof type === 'function') for (const named of classesNamedOn(type)) reached.add(named);
  return [...reached];
}

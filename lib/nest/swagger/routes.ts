import { RequestMethod } from '@nestjs/common';
import type { JsonSchema } from '../../index';
import { metadataOf, RESPONSE_OPTIONS, type DtoClass, type SerializeWithOptions } from '../options';
import { wholeBodyOf, type Route } from '../routes';
import { ownMetadata, type Runtime } from '../state';
import { ACTION_INFO, type ActionInfo } from '../view-set-options';
import { classesNamedOn, Models, refTo, type Usage } from './models';
import { hasCombinator } from './properties';

const RESPONSES = 'swagger/apiResponse';
const PARAMETERS = 'swagger/apiParameters';
const EXTRA_MODELS = 'swagger/apiExtraModels';
const CONSUMES = 'swagger/apiConsumes';

type Entry = Record<string, unknown>;

/** Writes the metadata that @nestjs/swagger reads. It is plain data, so Swagger need not be installed. */
export function documentRoutes(routes: Route[], runtime: Runtime): void {
  const models = new Models(runtime.validator);
  for (const route of routes) new RouteDocument(route, runtime, models).write();
}

class RouteDocument {
  private readonly parameters: Entry[] = [];
  private readonly responses: Record<string, Entry> = {};
  private readonly used = new Set<DtoClass>();
  private validates = false;

  constructor(
    private readonly route: Route,
    private readonly runtime: Runtime,
    private readonly models: Models,
  ) {}

  write(): void {
    const { handler, controller } = this.route;
    const action = metadataOf<ActionInfo>(ACTION_INFO, handler);
    if (action) this.describeAction(action);
    this.describeParameters();
    this.describeResponse();
    if (this.validates) this.describeRefusal();
    this.describeNamedClasses();

    // Whatever the author has declared stays.
    const parameters = (metadataOf<Entry[]>(PARAMETERS, handler) ?? []).filter((entry) => !ownMetadata.has(entry));
    const isDeclared = (entry: Entry): boolean =>
      parameters.some((own) => own.in === entry.in && (own.in === 'body' || own.name === entry.name));
    const responses = Object.entries(metadataOf<Record<string, Entry>>(RESPONSES, handler) ?? {}).filter(
      ([, entry]) => !ownMetadata.has(entry),
    );
    const declared = { ...metadataOf<Record<string, Entry>>(RESPONSES, controller), ...Object.fromEntries(responses) };
    // Swagger adds the success by itself only to a route that has no response at all.
    if (Object.keys(this.responses).length > 0 && !Object.keys(declared).some((status) => Number(status) < 400))
      this.responses[this.successStatus] ??= { description: '' };

    for (const entry of [...this.parameters, ...Object.values(this.responses)]) ownMetadata.set(entry, undefined);
    const merged = Object.entries(this.responses).map(([status, entry]): [string, Entry] => {
      const own = declared[status] as Entry | undefined;
      return [
        status,
        !own
          ? entry
          : (own.type ?? own.schema ?? own.content)
            ? own
            : { ...own, ...entry, description: own.description },
      ];
    });
    const define = (key: string, value: object): void =>
      Object.keys(value).length > 0 ? Reflect.defineMetadata(key, value, handler) : undefined;
    define(PARAMETERS, [...parameters, ...this.parameters.filter((entry) => !isDeclared(entry))]);
    define(RESPONSES, Object.fromEntries([...responses, ...merged]));
    define(EXTRA_MODELS, [...new Set([...(metadataOf<DtoClass[]>(EXTRA_MODELS, handler) ?? []), ...this.used])]);
  }

  private get successStatus(): number {
    return (
      metadataOf<number>('__httpCode__', this.route.handler) ?? (this.route.method === RequestMethod.POST ? 201 : 200)
    );
  }

  private use(dto: DtoClass, usage: Usage = {}): DtoClass {
    const model = this.models.of(dto, usage);
    for (const part of this.models.closureOf(model)) this.used.add(part);
    return model;
  }

  private describeParameters(): void {
    const { validator } = this.runtime;
    const { bodyOptions, parameters } = this.route;
    const body = wholeBodyOf(this.route);
    const { type = body?.type, many, action, partial, fields, exclude } = bodyOptions || {};
    if (body && !body.schema && bodyOptions !== false && validator.isDto(type))
      this.describeBody(type, { action, partial, fields, exclude }, many);

    for (const { kind, key, type: dto } of parameters) {
      if ((kind === 'body' && !key) || !validator.isDto(dto)) continue;
      this.validates = true;
      for (const part of this.models.closureOf(this.models.of(dto)).slice(1)) this.used.add(part);
      // The stand-in `type` of a property with a combinator is removed in bodies only.
      for (const { name, required, schema } of key ? [] : this.models.fieldsOf(dto, {})) {
        if (hasCombinator(schema) || !schema.type)
          this.parameters.push({ name, required, schema, in: kind === 'query' ? kind : 'path', type: String });
      }
    }
  }

  private describeBody(dto: DtoClass, usage: Usage, isList = false, mayBeList = false): void {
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
    type Options = SerializeWithOptions & { dto: DtoClass };
    const options = metadataOf<Options>(RESPONSE_OPTIONS, handler) ?? metadataOf<Options>(RESPONSE_OPTIONS, controller);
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

  private describeAction({ action, dto, parameter, options }: ActionInfo): void {
    const { pagination, orderingFields = [], bulk } = options;
    const inQuery = (name: string, schema: JsonSchema, description?: string): void =>
      void this.parameters.push({ name, in: 'query', required: false, schema, ...(description && { description }) });
    if (action !== 'list' && action !== 'create')
      this.parameters.push({ name: parameter, in: 'path', required: true, schema: { type: 'string' } });
    if (action !== 'create' && (action !== 'list' || pagination)) {
      this.responses[404] = {
        description: 'There is no such object or page.',
        schema: { type: 'object', properties: { detail: { type: 'string' } } },
      };
    }
    if (action === 'destroy') return;

    const isBulk = action === 'create' && bulk;
    if (action !== 'list' && action !== 'retrieve')
      this.describeBody(dto, { action, partial: action === 'partialUpdate' }, false, isBulk);
    const one = { $ref: refTo(this.use(dto, { action, io: 'output' })) };
    let schema: JsonSchema = isBulk ? { oneOf: [one, { type: 'array', items: one }] } : one;
    if (action === 'list') {
      const results = { type: 'array', items: one };
      schema = pagination
        ? {
            type: 'object',
            properties: { ...pagination.envelope, results },
            required: [...Object.keys(pagination.envelope), 'results'],
          }
        : results;
      for (const [name, parameterSchema] of Object.entries(pagination ? pagination.parameters : {}))
        inQuery(name, parameterSchema);
      const { fields } = this.runtime.validator.describe(dto);
      const names = orderingFields.map(
        (property) => fields.find((field) => field.property === property)?.name ?? property,
      );
      if (names.length > 0)
        inQuery(
          'ordering',
          { type: 'string' },
          `Some of ${names.join(', ')}, with commas between and "-" for descending.`,
        );
    }
    this.responses[this.successStatus] = { description: '', schema };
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
      for (const part of this.models.closureOf(this.models.of(type)).slice(1)) this.used.add(part);
    }
  }
}

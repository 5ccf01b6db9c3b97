import { Delete, Get, HttpCode, Patch, Post, Put, SetMetadata } from '@nestjs/common';
import { DefinitionError, type Validator, type Info, type Model } from '../index';
import { VIEW_NAMES } from './links';
import { metadataOf, type DtoClass } from './options';
import { pageNumberPagination } from './pagination';
import { Resource } from './resource';
import type { Runtime } from './state';
import {
  ACTION_INFO,
  ACTIONS,
  type ActionInfo,
  type ModelViewSetOptions,
  type ViewSetAction,
} from './view-set-options';

/** The actions find their request by themselves, so an override is free to declare any parameters. */
export class ViewSet {
  readonly #infoOf: (action: ViewSetAction) => ActionInfo;

  /** @internal */
  constructor(infoOf: (action: ViewSetAction) => ActionInfo) {
    this.#infoOf = infoOf;
  }

  async list(..._parameters: unknown[]): Promise<unknown> {
    return (await Resource.open(this.#infoOf('list'))).page();
  }

  create(..._parameters: unknown[]): Promise<unknown> {
    return this.#change('create');
  }

  async retrieve(..._parameters: unknown[]): Promise<unknown> {
    const resource = await Resource.open(this.#infoOf('retrieve'));
    return resource.write(await resource.find());
  }

  update(..._parameters: unknown[]): Promise<unknown> {
    return this.#change('update');
  }

  partialUpdate(..._parameters: unknown[]): Promise<unknown> {
    return this.#change('partialUpdate');
  }

  async destroy(..._parameters: unknown[]): Promise<void> {
    const resource = await Resource.open(this.#infoOf('destroy'));
    await resource.remove(await resource.find());
  }

  /** Server-side values to save with each create and update. */
  protected extra(_info: Info): object | PromiseLike<object> {
    return {};
  }

  /** For a route of your own: the row that its path names, within the scope. Throws the 404 if there is none. */
  protected async getObject<Stored = Record<string, unknown>>(): Promise<Stored> {
    return (await (await Resource.open(this.#infoOf('retrieve'))).find()) as Stored;
  }

  async #change(action: ViewSetAction): Promise<unknown> {
    const resource = await Resource.open(this.#infoOf(action));
    const instance = action === 'create' ? undefined : await resource.find();
    const data = await resource.validate(instance);
    return resource.write(await resource.save(data, await this.extra(resource.info(instance))));
  }
}

const ROUTES: Record<ViewSetAction, (keyPath: string) => MethodDecorator[]> = {
  list: () => [Get()],
  create: () => [Post()],
  retrieve: (keyPath) => [Get(keyPath)],
  update: (keyPath) => [Put(keyPath)],
  partialUpdate: (keyPath) => [Patch(keyPath)],
  destroy: (keyPath) => [Delete(keyPath), HttpCode(204)],
};

/** A base class for a controller, with the routes of a whole resource. */
export function ModelViewSet(given: ModelViewSetOptions): new () => ViewSet {
  const options = { ...given, pagination: given.pagination ?? pageNumberPagination() };
  const { actions = ACTIONS, lookupField: parameter = 'id' } = options;
  const unknown = actions.find((action) => !ACTIONS.includes(action));
  if (unknown)
    throw new DefinitionError(`ModelViewSet has no action "${String(unknown)}". Use some of: ${ACTIONS.join(', ')}.`);
  const infoOf = (action: ViewSetAction): ActionInfo => ({ action, dto: dtoFor(options, action), parameter, options });

  class ModelViewSet extends ViewSet {
    constructor() {
      super(infoOf);
    }
  }
  for (const action of actions) {
    // Nest keeps a route's metadata on its function, so each view set needs functions of its own.
    const value = function (this: ViewSet): Promise<unknown> {
      return ViewSet.prototype[action].call(this);
    };
    Object.defineProperty(value, 'name', { value: action });
    const descriptor = { value, writable: true, configurable: true };
    Object.defineProperty(ModelViewSet.prototype, action, descriptor);
    for (const decorate of [...ROUTES[action](`:${parameter}`), SetMetadata(ACTION_INFO, infoOf(action))]) {
      decorate(ModelViewSet.prototype, action, descriptor);
    }
  }
  return ModelViewSet;
}

function dtoFor({ dto }: ModelViewSetOptions, action: ViewSetAction): DtoClass {
  const chosen =
    typeof dto === 'object'
      ? (dto[action] ??
        (action === 'partialUpdate' ? dto.update : undefined) ??
        dto.default ??
        (action === 'destroy' ? Object.values(dto)[0] : undefined))
      : dto;
  if (!chosen)
    throw new DefinitionError(`ModelViewSet has no dto for ${action}. Give one class, or add a default to the map.`);
  return chosen;
}

/** Completes a controller that extends a view set, before Nest reads its routes. */
export function setUpViewSet(controller: DtoClass, { validator, options }: Runtime): void {
  for (const action of ACTIONS) {
    const versions = methodsNamed(controller.prototype as object, action);
    const info = versions.map((method) => metadataOf<ActionInfo>(ACTION_INFO, method)).find(Boolean);
    if (!info) continue;

    // An override keeps the route and the guards of what it overrides, unless it declares its own.
    const [handler, ...overridden] = versions;
    for (const method of overridden) {
      const missing = (Reflect.getOwnMetadataKeys(method) as string[]).filter(
        (key) => !Reflect.hasOwnMetadata(key, handler),
      );
      for (const key of missing) Reflect.defineMetadata(key, metadataOf(key, method), handler);
    }
    const model = checkedModel(controller, info, validator, options.store);
    const basename = info.options.basename ?? nameOf(model).toLowerCase();
    if (action === 'retrieve') Reflect.defineMetadata(VIEW_NAMES, [`${basename}-detail`], handler);
  }
}

function methodsNamed(prototype: object | null, name: string): object[] {
  if (!prototype) return [];
  const own: unknown = Object.getOwnPropertyDescriptor(prototype, name)?.value;
  return [
    ...(typeof own === 'function' ? [own] : []),
    ...methodsNamed(Object.getPrototypeOf(prototype) as object | null, name),
  ];
}

function checkedModel(
  controller: DtoClass,
  { dto }: ActionInfo,
  validator: Validator,
  store: Runtime['options']['store'],
): Model {
  const { model } = validator.describe(dto);
  if (!model)
    throw new DefinitionError(
      `${controller.name}: ${dto.name} has no model. Use a ModelSerializer, or add @Meta({ model }).`,
    );
  const needed = ['list', 'count', 'remove', 'transaction'] as const;
  if (needed.every((method) => store && method in store)) return model;
  throw new DefinitionError(`${controller.name} needs a store with ${needed.join(', ')}. Pass one to FieldwiseModule.`);
}

function nameOf(model: Model): string {
  return typeof model === 'string'
    ? model
    : ((model as { name?: string }).name ?? (model as { options?: { name?: string } }).options?.name ?? '');
}

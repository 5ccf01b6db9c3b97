import { Delete, Get, HttpCode, Patch, Post, Put, SetMetadata } from '@nestjs/common';
import { DefinitionError, type Info } from '../../index';
import type { DtoClass } from '../options';
import { pageNumberPagination } from './pagination';
import { Resource } from './resource';
import { ACTION_INFO, ACTIONS, type ActionInfo, type ModelViewSetOptions, type ViewSetAction } from './options';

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
    const { resource, instance, data } = await Resource.change(this.#infoOf(action));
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

function dtoFor({ dto, actions = ACTIONS }: ModelViewSetOptions, action: ViewSetAction): DtoClass {
  const chosen =
    typeof dto === 'object'
      ? (dto[action] ??
        (action === 'partialUpdate' ? dto.update : undefined) ??
        dto.default ??
        (action === 'destroy' || !actions.includes(action) ? Object.values(dto)[0] : undefined))
      : dto;
  if (!chosen)
    throw new DefinitionError(`ModelViewSet has no dto for ${action}. Give one class, or add a default to the map.`);
  return chosen;
}

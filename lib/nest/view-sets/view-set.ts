import { Delete, Get, HttpCode, Patch, Post, Put, RequestMethod, SetMetadata } from '@nestjs/common';
import type { Condition, Info } from '../../index';
import { dtoOfAction, pageOf, settingsOf, ACTION_INFO, BULK_METHODS, type ActionInfo, type BulkAction, type ModelViewSetOptions, type ViewSetAction } from '../../resources/index';
import { metadataOf, type DtoClass } from '../options';
import { perform, servedRequest, withResource } from './serving';

/** The actions find their request by themselves, so an override is free to declare any parameters. */
export class ViewSet {
  readonly #infoOf: (action: ViewSetAction) => ActionInfo;

  /** @internal */
  constructor(infoOf: (action: ViewSetAction) => ActionInfo) {
    this.#infoOf = infoOf;
  }

  list(..._parameters: unknown[]): Promise<unknown> {
    return perform(this.#infoOf('list'), this);
  }

  create(..._parameters: unknown[]): Promise<unknown> {
    return perform(this.#infoOf('create'), this);
  }

  retrieve(..._parameters: unknown[]): Promise<unknown> {
    return perform(this.#infoOf('retrieve'), this);
  }

  update(..._parameters: unknown[]): Promise<unknown> {
    return perform(this.#infoOf('update'), this);
  }

  partialUpdate(..._parameters: unknown[]): Promise<unknown> {
    return perform(this.#infoOf('partialUpdate'), this);
  }

  async destroy(..._parameters: unknown[]): Promise<void> {
    await perform(this.#infoOf('destroy'), this);
  }

  /** Server-side values to save with each create and update. */
  protected extra(_info: Info): object | PromiseLike<object> {
    return {};
  }

  /** Chooses the class for a request, such as by its API version. It must have the view set's model. */
  protected dtoFor(info: Info): DtoClass | PromiseLike<DtoClass> {
    return this.#infoOf(info.action as ViewSetAction).dto;
  }

  /** Runs for each object that an action fetches by its key. `true` or nothing passes, and `false` is a 403. */
  protected authorize(_object: object, _info: Info): boolean | void | PromiseLike<boolean | void> {
    return true;
  }

  /** For a route of your own: the row that its path names, within the scope. Throws the 404 if there is none. */
  protected async getObject<Stored = Record<string, unknown>>(): Promise<Stored> {
    const action = actionOf(servedRequest().handler);
    return (await withResource(this.#infoOf('retrieve'), this, (resource) => resource.find(), action)) as Stored;
  }

  /** For a route of your own: the answer of `list`, with its scope, filters and pagination, for the rows that meet the condition. */
  protected async page(condition?: Condition): Promise<unknown> {
    return withResource(this.#infoOf('list'), this, (resource) => pageOf(resource, condition));
  }
}

/** The further actions of a view set whose `bulk` lists them. Each has the guards of the action for one row. */
export interface BulkActions {
  /** `PUT /` */
  bulkUpdate(...parameters: unknown[]): Promise<unknown>;
  /** `PATCH /` */
  bulkPartialUpdate(...parameters: unknown[]): Promise<unknown>;
  /** `DELETE /?ids=1,2` */
  bulkDestroy(...parameters: unknown[]): Promise<void>;
}

/** A scope may let anyone retrieve, so a route that may change something goes by its own name, as in DRF. */
function actionOf(handler: object): string {
  const isReading = [RequestMethod.GET, RequestMethod.HEAD].includes(metadataOf<RequestMethod>('method', handler)!);
  return isReading ? 'retrieve' : (metadataOf<ActionInfo>(ACTION_INFO, handler)?.action ?? (handler as DtoClass).name);
}

const ROUTES: Record<ViewSetAction, (keyPath?: string) => MethodDecorator[]> = {
  list: () => [Get()],
  create: () => [Post()],
  retrieve: (keyPath) => [Get(keyPath)],
  update: (keyPath) => [Put(keyPath)],
  partialUpdate: (keyPath) => [Patch(keyPath)],
  destroy: (keyPath) => [Delete(keyPath), HttpCode(204)],
};

/** A base class for a controller, with the routes of a whole resource and those for many rows. */
export function ModelViewSet<FilterData extends object = object>(
  options: ModelViewSetOptions<FilterData> & { bulk: readonly BulkAction[] },
): new () => ViewSet & BulkActions;
/** A base class for a controller, with the routes of a whole resource. */
export function ModelViewSet<FilterData extends object = object>(
  options: ModelViewSetOptions<FilterData>,
): new () => ViewSet;
export function ModelViewSet(given: ModelViewSetOptions): new () => ViewSet {
  const options = settingsOf(given);
  const { actions, bulk, lookupField: parameter = 'id' } = options;
  const infoOf = (action: ViewSetAction, isBulk = false): ActionInfo => ({
    action,
    isBulk,
    dto: dtoOfAction(options, action),
    parameter,
    options,
  });

  class ModelViewSet extends ViewSet {
    constructor() {
      super(infoOf);
    }
  }
  const addRoute = (name: string, route: ActionInfo): void => {
    // Nest keeps a route's metadata on its function, so each view set needs functions of its own.
    const value = function (this: ViewSet): Promise<unknown> {
      return perform(route, this);
    };
    const descriptor = defineMethod(ModelViewSet.prototype, name, value);
    const keyPath = route.isBulk ? undefined : `:${parameter}`;
    for (const decorate of [...ROUTES[route.action](keyPath), SetMetadata(ACTION_INFO, route)])
      decorate(ModelViewSet.prototype, name, descriptor);
  };
  for (const action of actions) {
    addRoute(action, infoOf(action));
    const bulkMethod = BULK_METHODS[action];
    if (bulkMethod && bulk.includes(action === 'destroy' ? action : 'update'))
      addRoute(bulkMethod, infoOf(action, true));
  }
  return ModelViewSet;
}

export function defineMethod(prototype: object, name: string, value: object): PropertyDescriptor {
  const descriptor = {
    value: Object.defineProperty(value, 'name', { value: name }),
    writable: true,
    configurable: true,
  };
  Object.defineProperty(prototype, name, descriptor);
  return descriptor;
}

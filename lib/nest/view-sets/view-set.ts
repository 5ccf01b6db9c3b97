import { Delete, Get, HttpCode, Patch, Post, Put, SetMetadata } from '@nestjs/common';
import type { Condition, Info } from '../../index';
import { getOrCreate } from '../../internal';
import {
  dtoOfAction,
  keyParameterOf,
  pageOf,
  settingsOf,
  ACTION_INFO,
  BULK_METHODS,
  type ActionInfo,
  type BulkAction,
  type ModelViewSetOptions,
  type ViewSetAction,
} from '../../resources/index';
import { metadataOf, type DtoClass } from '../options';
import { decorateAction, defineMethod } from './methods';
import { findForOwnRoute, markAsDefaults, perform, withResource } from './serving';

/** The metadata that leads from an instance to its actions. A private field could not be read through a proxy. */
const ACTIONS_KEY = 'fieldwise:actions';

function infoOf(viewSet: object, action: ViewSetAction): ActionInfo {
  return metadataOf<(action: ViewSetAction) => ActionInfo>(ACTIONS_KEY, viewSet)!(action);
}

/**
 * The class that `ModelViewSet()` gives. Its actions find their request by themselves, so an override is free to declare
 * any parameters, and calls `super` without them.
 */
export class ViewSet {
  /** `GET /`: a page of the rows in scope that meet the request's filters. */
  list(..._parameters: unknown[]): Promise<unknown> {
    return perform(infoOf(this, 'list'), this);
  }

  /** `POST /`: validates the body, saves a new row and answers with it. Under `bulk` it takes a list too. */
  create(..._parameters: unknown[]): Promise<unknown> {
    return perform(infoOf(this, 'create'), this);
  }

  /** `GET /:id`: one row, or a 404 if it is missing or out of scope. */
  retrieve(..._parameters: unknown[]): Promise<unknown> {
    return perform(infoOf(this, 'retrieve'), this);
  }

  /** `PUT /:id`: changes a row from a body that has every required field. `PATCH` does not pass through here. */
  update(..._parameters: unknown[]): Promise<unknown> {
    return perform(infoOf(this, 'update'), this);
  }

  /** `PATCH /:id`: changes only the fields that the body has. */
  partialUpdate(..._parameters: unknown[]): Promise<unknown> {
    return perform(infoOf(this, 'partialUpdate'), this);
  }

  /** `DELETE /:id`: deletes a row, and answers with a 204. */
  async destroy(..._parameters: unknown[]): Promise<void> {
    await perform(infoOf(this, 'destroy'), this);
  }

  /**
   * Server-side values to save with each create and update, by attribute of the model. They win over the submitted ones,
   * which are in `info.merged`. None by default.
   *
   * @example
   * ```ts
   * declare class ArticleDto {}
   * class Articles extends ModelViewSet({ dto: ArticleDto }) {
   *   protected override extra(info: Info) {
   *     return info.action === 'create' ? { author: info.context.userId } : {};
   *   }
   * }
   * ```
   */
  protected extra(_info: Info): object | PromiseLike<object> {
    return {};
  }

  /**
   * Chooses the class for a request, such as by its API version. It must have the view set's model. By default it is the
   * `dto` option's class for `info.action`.
   *
   * @example
   * ```ts
   * declare class UserDto {}
   * declare class AdminUserDto {}
   * class Users extends ModelViewSet({ dto: UserDto }) {
   *   protected override dtoFor(info: Info) {
   *     return info.context.isAdmin ? AdminUserDto : super.dtoFor(info);
   *   }
   * }
   * ```
   */
  protected dtoFor(info: Info): DtoClass | PromiseLike<DtoClass> {
    return infoOf(this, info.action as ViewSetAction).dto;
  }

  /**
   * The permission for one object. It runs for each that an action fetches by its key, with the relations that the class
   * writes out. `true` or nothing passes, and anything else is a 403. By default all pass.
   *
   * @example
   * ```ts
   * declare class ArticleDto {}
   * class Articles extends ModelViewSet({ dto: ArticleDto }) {
   *   protected override authorize(article: { author: { id: number } }, info: Info) {
   *     return info.action === 'retrieve' || article.author.id === info.context.userId;
   *   }
   * }
   * ```
   */
  protected authorize(_object: object, _info: Info): boolean | void | PromiseLike<boolean | void> {
    return true;
  }

  /**
   * For a route of your own: the row that its `:id` (or `lookupField`) names, within the scope and after `authorize`.
   * It throws the 404 if there is none.
   *
   * @example
   * ```ts
   * declare class ArticleDto {}
   * class Articles extends ModelViewSet({ dto: ArticleDto }) {
   *   @Get(':id/length') async length() {
   *     const { body } = await this.getObject<{ body: string }>();
   *     return { length: body.length };
   *   }
   * }
   * ```
   */
  protected async getObject<Stored = Record<string, unknown>>(): Promise<Stored> {
    return (await findForOwnRoute(infoOf(this, 'retrieve'), this)) as Stored;
  }

  /**
   * For a route of your own: the answer of `list`, with its scope, filters and pagination, for the rows that meet the
   * condition. All rows meet it by default.
   *
   * @example
   * ```ts
   * declare class ArticleDto {}
   * class Articles extends ModelViewSet({ dto: ArticleDto }) {
   *   @Get('drafts') drafts() {
   *     return this.page({ publishedAt: null });
   *   }
   * }
   * ```
   */
  protected async page(condition?: Condition): Promise<unknown> {
    return withResource(infoOf(this, 'list'), this, (resource) => pageOf(resource, condition));
  }
}
markAsDefaults(ViewSet.prototype);

/** The further actions of a view set whose `bulk` lists them. Each has the guards of the action for one row. */
export interface BulkActions {
  /** `PUT /`: changes many rows, each of which has its key and every required field. */
  bulkUpdate(...parameters: unknown[]): Promise<unknown>;
  /** `PATCH /`: changes the given fields of many rows, each of which has its key. */
  bulkPartialUpdate(...parameters: unknown[]): Promise<unknown>;
  /** `DELETE /?ids=1,2`: deletes all of these rows, or none. */
  bulkDestroy(...parameters: unknown[]): Promise<void>;
}

const ROUTES: Record<ViewSetAction, (keyPath?: string) => MethodDecorator[]> = {
  list: () => [Get()],
  create: () => [Post()],
  retrieve: (keyPath) => [Get(keyPath)],
  update: (keyPath) => [Put(keyPath)],
  partialUpdate: (keyPath) => [Patch(keyPath)],
  destroy: (keyPath) => [Delete(keyPath), HttpCode(204)],
};

/**
 * A base class for a controller, with the routes of a whole resource and those for many rows at once.
 *
 * @example
 * ```ts
 * declare class BookDto {}
 * class Books extends ModelViewSet({ dto: BookDto, bulk: ['create', 'update', 'destroy'], maxBulk: 100 }) {}
 * ```
 */
export function ModelViewSet<FilterData extends object = object>(
  options: ModelViewSetOptions<FilterData> & { bulk: readonly BulkAction[] },
): new () => ViewSet & BulkActions;
/**
 * A base class for a controller, with the CRUD routes of a whole resource: list, create, retrieve, update, partial
 * update and destroy. It needs `FieldwiseModule` and a store.
 *
 * @example
 * ```ts
 * declare class BookDto {}
 * const options = { dto: BookDto, filterFields: ['author'], searchFields: ['title'], ordering: ['title'] };
 * class Books extends ModelViewSet(options) {}
 * ```
 */
export function ModelViewSet<FilterData extends object = object>(
  options: ModelViewSetOptions<FilterData>,
): new () => ViewSet;
export function ModelViewSet(given: ModelViewSetOptions): new () => ViewSet {
  const options = settingsOf(given);
  const parameter = keyParameterOf(options);
  const known = new Map<ViewSetAction, ActionInfo>();
  const infoFor = (action: ViewSetAction): ActionInfo =>
    getOrCreate(known, action, () => ({
      action,
      isBulk: false,
      dto: dtoOfAction(options, action),
      parameter,
      options,
    }));

  class ModelViewSet extends ViewSet {}
  Reflect.defineMetadata(ACTIONS_KEY, infoFor, ModelViewSet.prototype);
  for (const action of options.actions) {
    addRoute(ModelViewSet.prototype, action, infoFor(action));
    const bulkMethod = BULK_METHODS[action];
    if (bulkMethod && options.bulk.includes(action === 'destroy' ? action : 'update'))
      addRoute(ModelViewSet.prototype, bulkMethod, { ...infoFor(action), isBulk: true });
  }
  return ModelViewSet;
}

function addRoute(prototype: object, name: string, route: ActionInfo): void {
  // Nest keeps a route's metadata on its function, so each view set needs functions of its own.
  const descriptor = defineMethod(prototype, name, function (this: ViewSet): Promise<unknown> {
    return perform(route, this);
  });
  const keyPath = route.isBulk ? undefined : `:${route.parameter}`;
  for (const decorate of [...ROUTES[route.action](keyPath), SetMetadata(ACTION_INFO, route)])
    decorate(prototype, name, descriptor);
  decorateAction(prototype, name, route);
}

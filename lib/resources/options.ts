import type { Condition } from '../core/contracts/condition';
import type { Info } from '../core/contracts/info';
import type { StoreOption } from '../core/contracts/settings';
import type { Class } from '../core/support/objects';
import type { Pagination } from './list/pagination';

export const ACTIONS = ['list', 'create', 'retrieve', 'update', 'partialUpdate', 'destroy'] as const;
/** One of the six actions. It is `info.action`, also where a request concerns many rows. */
export type ViewSetAction = 'list' | 'create' | 'retrieve' | 'update' | 'partialUpdate' | 'destroy';

export const BULK_ACTIONS = ['create', 'update', 'destroy'] as const;
/** What one request may do to many rows. `'update'` covers `PUT` and `PATCH`. */
export type BulkAction = 'create' | 'update' | 'destroy';

/** Whether an action's route names a row by its key. */
export function takesKey(action: ViewSetAction): boolean {
  return action !== 'list' && action !== 'create';
}

/** The methods that serve an action for many rows. `create` takes a list by itself. */
export const BULK_METHODS: Partial<Record<ViewSetAction, string>> = {
  update: 'bulkUpdate',
  partialUpdate: 'bulkPartialUpdate',
  destroy: 'bulkDestroy',
};

/** How a filter compares. It ends the parameter's name, as in `?price__gte=`; `exact` adds nothing to it. */
export type FilterLookup =
  | 'exact'
  | 'in'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'contains'
  | 'icontains'
  | 'startswith'
  | 'isnull'
  | 'ne'
  | 'has'
  | 'date';

/**
 * A filter of your own, for what `filterFields` cannot say.
 *
 * @example
 * ```ts
 * class TaskQuery {
 *   @BooleanField({ default: false }) overdue!: boolean;
 * }
 * const filter: ViewSetFilter<TaskQuery> = {
 *   dto: TaskQuery,
 *   where: ({ overdue }) => (overdue ? { dueAt: is.lt(new Date()) } : {}),
 * };
 * ```
 */
export interface ViewSetFilter<Data = object> {
  /** The class that validates the query. Its errors are a 400. */
  dto: Class<Data>;
  /** Gives the condition that listed rows must meet. `{}` is met by all. */
  where(this: void, data: Data, info: Info): Condition | PromiseLike<Condition>;
}

/**
 * The keys that wrap a view set's bodies and answers. Error paths leave them out.
 *
 * @example
 * ```ts
 * // { "article": { … } } and { "articles": [ … ], "articlesCount": 2, "next": null, "previous": null }
 * const envelope: ViewSetEnvelope = { one: 'article', many: 'articles', count: 'articlesCount' };
 * ```
 */
export interface ViewSetEnvelope {
  /** The key of one object, in a body and in an answer. By default an object is not wrapped. */
  one?: string;
  /** The key of a list's rows, in place of `results`. It also wraps a list without pages, and a bulk body and its answer. */
  many?: string;
  /** The key of the number of rows in a list, in place of `count`. It adds that number to a list that has none. */
  count?: string;
}

/**
 * A row that the controller's path names, and that the view set's rows belong to.
 *
 * @example
 * ```ts
 * // For @Controller('articles/:slug/comments')
 * const parent: ViewSetParent = { param: 'slug', relation: 'article', lookupField: 'slug' };
 * ```
 */
export interface ViewSetParent {
  /** The parameter of the controller's path, without its colon. */
  param: string;
  /** The relation from the view set's model to the parent. Dots lead to a parent's parent, as in `'project.team'`. */
  relation: string;
  /** The parent's unique property that the parameter holds. By default its primary key. */
  lookupField?: string;
}

/** The options of `ModelViewSet`. */
export interface ModelViewSetOptions<FilterData = object> {
  /** A class with a model, or one per action. `partialUpdate` falls back to `update`, and all to `default`. */
  dto: Class | Partial<Record<ViewSetAction | 'default', Class>>;
  /** The routes to serve, such as `['list', 'retrieve']` for a read-only API. All six by default. */
  actions?: readonly ViewSetAction[];
  /** The unique property of the model that stands in the URL, such as `'slug'`. By default its primary key, as `:id`. */
  lookupField?: string;
  /**
   * The rows that the caller may reach. With `{ owner: 7 }`, any other row is a 404, and every saved row gets
   * `owner = 7`. All rows by default. It holds together with the `scopes` setting.
   *
   * @example
   * ```ts
   * declare class NoteDto {}
   * class Notes extends ModelViewSet({ dto: NoteDto, scope: (info) => ({ owner: info.context.userId }) }) {}
   * ```
   */
  scope?(this: void, info: Info): object | PromiseLike<object>;
  /**
   * Makes a nested route. The parent is found within the `scopes` setting, or the answer is a 404. Only its rows are
   * served, a create sets it, and input neither needs nor changes it. A list serves a deeper path. None by default.
   *
   * @example
   * ```ts
   * declare class TaskDto {}
   * // For the path teams/:team/projects/:project/tasks
   * class Tasks extends ModelViewSet({
   *   dto: TaskDto,
   *   parent: [
   *     { param: 'team', relation: 'project.team', lookupField: 'slug' },
   *     { param: 'project', relation: 'project' },
   *   ],
   * }) {}
   * ```
   */
  parent?: ViewSetParent | readonly ViewSetParent[];
  /**
   * Method decorators for an action, such as guards, applied in their order. Those of `update` cover `PATCH` too,
   * unless `partialUpdate` is listed. A bulk route gets those of its action. None by default.
   *
   * @example
   * ```ts
   * declare class ArticleDto {}
   * declare const Admins: () => MethodDecorator;
   * class Articles extends ModelViewSet({ dto: ArticleDto, decorate: { update: [Admins()], destroy: [Admins()] } }) {}
   * ```
   */
  decorate?: Readonly<Partial<Record<ViewSetAction, readonly MethodDecorator[]>>>;
  /** Wraps bodies and answers, as in `{ one: 'article', many: 'articles' }`. By default only a page has a wrapper. */
  envelope?: ViewSetEnvelope;
  /**
   * The store of this view set's rows, or a function of `{ context, action }` that chooses it for each request. By
   * default the module's.
   *
   * @example
   * ```ts
   * declare class OrderDto {}
   * declare const storeOfTenant: (tenant: unknown) => Store;
   * class Orders extends ModelViewSet({ dto: OrderDto, store: ({ context }) => storeOfTenant(context.tenant) }) {}
   * ```
   */
  store?: StoreOption;
  /** How a list is cut into pages. Pages of 100 by number, by default. `false` answers with a plain list. */
  pagination?: Pagination | false;
  /**
   * What `?ordering=` may name: columns, paths through to-one relations, a `CountField`, or TypeORM's `@VirtualColumn`.
   * Nothing by default.
   *
   * @example
   * ```ts
   * declare class BookDto {}
   * // GET /books?ordering=-author__name,title
   * class Books extends ModelViewSet({ dto: BookDto, orderingFields: ['title', 'author.name'], nulls: 'last' }) {}
   * ```
   */
  orderingFields?: readonly string[];
  /** The order of a request that asks for none, such as `['-createdAt']`. The primary key is the default, and settles ties. */
  ordering?: readonly string[];
  /** Where NULL goes in an order, in both directions. By default it counts as the highest value. */
  nulls?: 'first' | 'last';
  /**
   * The properties to filter by: a list for exact matches, or look-ups by property. Dots lead through relations. None
   * by default.
   *
   * @example
   * ```ts
   * declare class BookDto {}
   * // GET /books?price__lte=20&author__name__icontains=shelley
   * class Books extends ModelViewSet({
   *   dto: BookDto,
   *   filterFields: { price: ['gte', 'lte'], 'author.name': ['icontains'] },
   * }) {}
   * ```
   */
  filterFields?: readonly string[] | Readonly<Record<string, readonly FilterLookup[]>>;
  /** A filter of your own: a class that validates the query, and a function that makes a condition of it. None by default. */
  filter?: ViewSetFilter<FilterData>;
  /** Where `?search=` looks. `^` before a name matches its start, and `=` the whole of it. There is no search by default. */
  searchFields?: readonly string[];
  /** Lets `?fields=a,b` narrow the output. `false` by default. */
  sparseFields?: boolean;
  /** The actions that take many rows at once. `true` is `['create']`. None by default. */
  bulk?: boolean | readonly BulkAction[];
  /** The most rows in one such request. 1,000 by default; `bulk: true` has no limit of its own. */
  maxBulk?: number;
  /** Names the route for links: `<basename>-detail`. By default the model's name in lower case. */
  basename?: string;
}

/** The options, checked and with their defaults. */
export interface ViewSetSettings extends ModelViewSetOptions {
  actions: readonly ViewSetAction[];
  pagination: Pagination | false;
  bulk: readonly BulkAction[];
  maxBulk: number;
  /** The outermost comes first. */
  parents: readonly ViewSetParent[];
}

/** What marks a method as an action of a view set. */
export interface ActionInfo {
  action: ViewSetAction;
  /** Whether the method is one of `BULK_METHODS`. */
  isBulk: boolean;
  dto: Class;
  /** The name of the key's parameter in the path. */
  parameter: string;
  options: ViewSetSettings;
}

export const ACTION_INFO = 'fieldwise:action';

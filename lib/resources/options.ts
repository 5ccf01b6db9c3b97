import type { Condition } from '../core/contracts/condition';
import type { Info } from '../core/contracts/info';
import type { Class } from '../core/support/objects';
import type { Pagination } from './pagination';

export const ACTIONS = ['list', 'create', 'retrieve', 'update', 'partialUpdate', 'destroy'] as const;
/** One of the six actions. It is `info.action`, also where a request concerns many rows. */
export type ViewSetAction = 'list' | 'create' | 'retrieve' | 'update' | 'partialUpdate' | 'destroy';

export const BULK_ACTIONS = ['create', 'update', 'destroy'] as const;
/** What one request may do to many rows. `'update'` covers `PUT` and `PATCH`. */
export type BulkAction = 'create' | 'update' | 'destroy';

/** The methods that serve an action for many rows. `create` takes a list by itself. */
export const BULK_METHODS: Partial<Record<ViewSetAction, string>> = {
  update: 'bulkUpdate',
  partialUpdate: 'bulkPartialUpdate',
  destroy: 'bulkDestroy',
};

/** How a filter compares. It ends the parameter's name, as in `?price__gte=`; `exact` adds nothing to it. */
export type FilterLookup =
  'exact' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'icontains' | 'startswith' | 'isnull';

/** A filter of your own. */
export interface ViewSetFilter<Data = object> {
  /** Validates the query. */
  dto: Class<Data>;
  /** Gives the condition that listed rows must meet. `{}` is met by all. */
  where(this: void, data: Data, info: Info): Condition | PromiseLike<Condition>;
}

/** The options of `ModelViewSet`. */
export interface ModelViewSetOptions<FilterData = object> {
  /** A class with a model, or one per action. `partialUpdate` falls back to `update`, and all to `default`. */
  dto: Class | Partial<Record<ViewSetAction | 'default', Class>>;
  /** The routes to serve. All six by default. */
  actions?: readonly ViewSetAction[];
  /** The unique property of the model that stands in the URL. By default its primary key. */
  lookupField?: string;
  /** The condition that the caller's rows meet. It restricts every read, and its equalities are set on every write. */
  scope?(this: void, info: Info): object | PromiseLike<object>;
  /** Pages of 100 by number, by default. `false` answers with a plain list. */
  pagination?: Pagination | false;
  /** The properties that `?ordering=` may name. */
  orderingFields?: readonly string[];
  /** The order of a request that asks for none, such as `['-createdAt']`. The primary key settles ties. */
  ordering?: readonly string[];
  /** The properties to filter by: a list for exact matches, or look-ups by property. Dots lead through relations. */
  filterFields?: readonly string[] | Readonly<Record<string, readonly FilterLookup[]>>;
  filter?: ViewSetFilter<FilterData>;
  /** Where `?search=` looks. `^` before a name matches its start, and `=` the whole of it. */
  searchFields?: readonly string[];
  /** Lets `?fields=a,b` narrow the output. */
  sparseFields?: boolean;
  /** The actions that take many rows at once. `true` is `['create']`. */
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

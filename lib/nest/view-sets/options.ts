import type { Info } from '../../index';
import type { DtoClass } from '../options';
import type { Pagination } from './pagination';

export const ACTIONS = ['list', 'create', 'retrieve', 'update', 'partialUpdate', 'destroy'] as const;
export type ViewSetAction = (typeof ACTIONS)[number];

export interface ModelViewSetOptions {
  /** A class with a model, or one per action. `partialUpdate` falls back to `update`, and all to `default`. */
  dto: DtoClass | Partial<Record<ViewSetAction | 'default', DtoClass>>;
  /** The routes to serve. All six by default. */
  actions?: readonly ViewSetAction[];
  /** The unique property of the model that stands in the URL. By default its primary key. */
  lookupField?: string;
  /** The column values that the caller's rows have. They restrict every read, and are set on every write. */
  scope?(this: void, info: Info): object | PromiseLike<object>;
  /** Pages of 100 by number, by default. `false` answers with a plain list. */
  pagination?: Pagination | false;
  /** The properties that `?ordering=` may name. */
  orderingFields?: readonly string[];
  /** The order of a request that asks for none, such as `['-createdAt']`. The primary key settles ties. */
  ordering?: readonly string[];
  /** Lets `create` take a list. */
  bulk?: boolean;
  /** Names the route for links: `<basename>-detail`. By default the model's name in lower case. */
  basename?: string;
}

/** What marks a method as an action of a view set. */
export interface ActionInfo {
  action: ViewSetAction;
  dto: DtoClass;
  /** The name of the key's parameter in the path. */
  parameter: string;
  options: Omit<ModelViewSetOptions, 'pagination'> & { pagination: Pagination | false };
}

export const ACTION_INFO = 'fieldwise:action';

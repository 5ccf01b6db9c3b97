import { HttpException } from '@nestjs/common';
import {
  DefinitionError,
  ValidationError,
  type Info,
  type Issue,
  type ListQuery,
  type Match,
  type Model,
  type Path,
  type Store,
} from '../../index';
import {
  CallerScopes,
  callInfo,
  environmentOf,
  errorFor,
  findWithin,
  intersect,
  isSameModel,
  readCondition,
  toErrorMap,
  UNRESTRICTED,
  type Problem,
  type Restriction,
} from '../../internal';
import { metadataOf, type DtoClass } from '../options';
import { addressOf, callOptionsOf, notFound } from '../request';
import { currentRequest, type RequestState, type Runtime } from '../state';
import { Attributes } from '../../resources/attributes';
import type { ActionInfo, ViewSetSettings } from '../../resources/options';

export type FullStore = Store & Required<Pick<Store, 'list' | 'count' | 'remove' | 'transaction'>>;

/** The methods of a view set that a subclass may fill in. */
export interface Hooks {
  extra(info: Info): object | PromiseLike<object>;
  dtoFor(info: Info): DtoClass | PromiseLike<DtoClass>;
  authorize(object: object, info: Info): unknown;
}

export function servedRequest(): RequestState & { runtime: Runtime } {
  const state = currentRequest.getStore();
  if (state?.runtime) return state as RequestState & { runtime: Runtime };
  throw new DefinitionError(
    'A ModelViewSet serves requests through FieldwiseModule. Import FieldwiseModule.forRoot({ store }).',
  );
}

/** A subclass may have a route or a service of this name. */
export function authorizerOf(viewSet: object): Hooks['authorize'] | undefined {
  const { authorize } = viewSet as Partial<Hooks>;
  return typeof authorize === 'function' && metadataOf('path', authorize) === undefined ? authorize : undefined;
}

export function forbidden(detail: string, cause?: unknown): HttpException {
  return new HttpException({ detail }, 403, { cause });
}

export function conflict(detail: string, cause?: unknown): HttpException {
  return new HttpException({ detail }, 409, { cause });
}

/** The rows of one view set, as one request may see them. */
export class Resource {
  readonly runtime: Runtime;
  readonly environment: ReturnType<typeof environmentOf>;
  readonly options: ViewSetSettings;
  readonly store: FullStore;
  readonly model: Model;
  readonly query: URLSearchParams;
  readonly scopes: CallerScopes;
  /** Those of the class that serves this request. */
  attributes: Attributes;
  /** What the view set's `scope` allows. */
  ownScope = UNRESTRICTED;
  /** What the `scopes` setting allows as well. */
  scope = UNRESTRICTED;

  private constructor(
    readonly route: ActionInfo,
    readonly hooks: Hooks,
    readonly state: ReturnType<typeof servedRequest>,
    readonly call: { context: unknown; locale: string | undefined; action: string },
  ) {
    this.runtime = state.runtime;
    this.environment = environmentOf(this.runtime.validator);
    this.options = route.options;
    this.attributes = new Attributes(this.runtime, route.options, route.dto);
    this.store = this.attributes.store as FullStore;
    this.model = this.attributes.model;
    this.query = addressOf(state.request).query;
    this.scopes = new CallerScopes(this.environment, this.store, callInfo({ ...call, partial: this.isPartial }));
  }

  /** `ownAction` is that of a route of the user's own, which only fetches a row and so needs no class. */
  static async open(route: ActionInfo, hooks: Hooks, ownAction?: string): Promise<Resource> {
    const state = servedRequest();
    const call = { ...(await callOptionsOf(state)), action: ownAction ?? route.action };
    const resource = new Resource(route, hooks, state, call);
    if (ownAction === undefined) await resource.chooseClass();
    await resource.readScopes();
    return resource;
  }

  /** The property by which a request names a row. */
  get keyProperty(): string {
    return this.options.lookupField ?? this.store.describe(this.model).primaryKey[0];
  }

  get isPartial(): boolean {
    return this.call.action === 'partialUpdate';
  }

  get hasScopesEntry(): boolean {
    return this.scopes.cover(this.model);
  }

  /** `row` is one of the rows in the body, by its index. */
  info(instance?: object, row?: { index: number; input: unknown }): Info {
    const { context, action } = this.call;
    return {
      context,
      action,
      instance,
      partial: this.isPartial,
      path: row ? [row.index] : [],
      input: row?.input ?? this.state.request.body ?? {},
      merged: { ...instance },
    } as Info;
  }

  /** The row that the path names. One that is out of scope is missing. */
  async find(): Promise<object> {
    const key = this.state.request.params[this.route.parameter] as string | undefined;
    const row = key === undefined ? undefined : (await this.findAll([key]))[0].rows.at(0);
    if (!row) throw notFound();
    await this.authorize(this.info(row));
    return row;
  }

  /** At most one row for each key, with one query. */
  async findAll(keys: unknown[]): Promise<Match[]> {
    const { store, model, scope, keyProperty } = this;
    const wanted = keys.map((key) => ({ [keyProperty]: key }));
    const matches = await findWithin(store, model, scope, wanted);
    if (matches.some(({ rows }) => rows.length > 1))
      throw new DefinitionError(`Several rows have one "${keyProperty}". Use a unique lookupField, or add a scope.`);
    return matches;
  }

  list(
    { values, predicate }: Restriction,
    part: Omit<ListQuery, 'model' | 'where' | 'predicate'>,
  ): ReturnType<FullStore['list']> {
    return this.store.list({ ...part, model: this.model, where: values, ...(predicate && { predicate }) });
  }

  /** Asks the view set about `info.instance`. As with a rule, `true` or nothing passes. */
  async authorize(info: Info): Promise<void> {
    const verdict = await authorizerOf(this.hooks)?.call(this.hooks, info.instance!, info);
    if (verdict !== true && verdict !== undefined) throw forbidden('You may not do this with this object.');
  }

  issueAt(path: Path, problem: Problem): Issue {
    const { languages, locale } = this.environment;
    const message = languages.wordingFor(this.call.locale ?? locale).messageFor(problem, undefined);
    return { path, code: problem.code, message, params: problem.params };
  }

  /** Throws the `ValidationError` for these issues, if there are any. */
  refuseFor(issues: Issue[]): void {
    if (issues.length > 0) throw errorFor({ issues, errors: toErrorMap(issues, this.environment.wholeKey) });
  }

  /** Answers a write that a foreign key refuses with a 409. */
  asConflict<Result>(writing: Promise<Result>, detail: string): Promise<Result> {
    return writing.catch((error: unknown) => {
      const refusal = error instanceof ValidationError ? (error.cause ?? error) : error;
      throw this.store.violation?.(refusal)?.kind === 'reference' ? conflict(detail, error) : error;
    });
  }

  private async chooseClass(): Promise<void> {
    const { runtime, store, model, route } = this;
    const dto = await this.hooks.dtoFor(this.info());
    if (dto === route.dto) return;
    const chosen = runtime.validator.isDto(dto) ? runtime.validator.describe(dto).model : undefined;
    if (!chosen || !isSameModel(store, chosen, model))
      throw new DefinitionError(`dtoFor must give a class with the model of ${route.dto.name}, or super.dtoFor(info).`);
    this.attributes = new Attributes(runtime, route.options, dto);
  }

  private async readScopes(): Promise<void> {
    const { store, model, options, route } = this;
    const label = `The scope of the view set for ${route.dto.name}`;
    if (options.scope) this.ownScope = readCondition(store, model, await options.scope(this.info()), label);
    this.scope = intersect(this.ownScope, await this.scopes.of(model));
  }
}

import type { Info } from '../core/contracts/info';
import type { ListQuery, Match, Model, Store } from '../core/contracts/store';
import { DefinitionError } from '../core/errors/definition-error';
import { toErrorMap, type Issue, type Path } from '../core/errors/issue';
import type { Problem } from '../core/errors/problem';
import { errorFor, ValidationError } from '../core/errors/validation-error';
import type { Environment } from '../core/plan/environment';
import { readCondition } from '../data/scopes/conditions';
import { findWithin, intersect, UNRESTRICTED, type Restriction } from '../data/scopes/restriction';
import { CallerScopes, callInfo, isSameModel } from '../data/scopes/scopes';
import { environmentOf, type Validator } from '../validator';
import { Attributes } from './attributes';
import type { ActionInfo, ViewSetSettings } from './options';
import { conflict, forbidden, notFound } from './refusal';
import type { Body, Hooks, ResourceRequest } from './request';

export type FullStore = Store & Required<Pick<Store, 'list' | 'count' | 'remove' | 'transaction'>>;

/** The rows of one view set, as one request may see them. */
export class Resource {
  readonly validator: Validator;
  readonly environment: Environment;
  readonly hooks: Hooks;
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
    readonly request: ResourceRequest,
    readonly call: { context: unknown; locale: string | undefined; action: string },
  ) {
    this.validator = request.host.validator;
    this.environment = environmentOf(this.validator);
    this.hooks = request.hooks;
    this.options = route.options;
    this.attributes = new Attributes(request.host, route.options, route.dto);
    this.store = this.attributes.store as FullStore;
    this.model = this.attributes.model;
    this.query = request.query;
    this.scopes = new CallerScopes(this.environment, this.store, callInfo({ ...call, partial: this.isPartial }));
  }

  /** `ownAction` is that of a route of the user's own, which only fetches a row and so needs no class. */
  static async open(route: ActionInfo, request: ResourceRequest, ownAction?: string): Promise<Resource> {
    const call = { context: request.context, locale: request.locale, action: ownAction ?? route.action };
    const resource = new Resource(route, request, call);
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
      input: row?.input ?? this.request.parsedBody ?? {},
      merged: { ...instance },
    } as Info;
  }

  /** The input of a create or an update. */
  async body(): Promise<Body> {
    return this.request.readBody();
  }

  /** The row that the path names. One that is out of scope is missing. */
  async find(): Promise<object> {
    const key = this.request.params[this.route.parameter];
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
    const verdict = await this.hooks.authorize?.(info.instance!, info);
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
    const { validator, store, model, route } = this;
    const dto = await this.hooks.dtoFor(this.info());
    if (dto === route.dto) return;
    const chosen = validator.isDto(dto) ? validator.describe(dto).model : undefined;
    if (!chosen || !isSameModel(store, chosen, model))
      throw new DefinitionError(`dtoFor must give a class with the model of ${route.dto.name}, or super.dtoFor(info).`);
    this.attributes = new Attributes(this.request.host, route.options, dto);
  }

  private async readScopes(): Promise<void> {
    const { store, model, options, route } = this;
    const label = `The scope of the view set for ${route.dto.name}`;
    if (options.scope) this.ownScope = readCondition(store, model, await options.scope(this.info()), label);
    this.scope = intersect(this.ownScope, await this.scopes.of(model));
  }
}

import type { Info } from '../core/contracts/info';
import type { Store } from '../core/contracts/store';
import type { Joined, Match, Model, RelationStep } from '../core/contracts/store-queries';
import { DefinitionError } from '../core/errors/definition-error';
import { toErrorMap, type Issue, type Path } from '../core/errors/issue';
import type { Problem } from '../core/errors/problem';
import { errorFor } from '../core/errors/validation-error';
import { needStore, storeFor, type Environment } from '../core/plan/environment';
import { OutputLoader } from '../data/loading/output-loader';
import { readCondition } from '../data/scopes/conditions';
import { findWithin, intersect, UNRESTRICTED } from '../data/scopes/restriction';
import { CallerScopes, callInfo, isSameModel, SCOPES } from '../data/scopes/scopes';
import { noteLoadedRelations } from '../data/scopes/seen-rows';
import { environmentOf, type Validator } from '../validator';
import { Attributes } from './attributes';
import { inputWithin, openBody } from './envelope';
import { lendRelations } from './lent-relations';
import type { ActionInfo, ViewSetSettings } from './options';
import { findParents, parentRestrictionOf, type FoundParent } from './parents';
import { forbidden, notFound } from './refusal';
import type { Body, Hooks, ResourceRequest } from './request';
import { shownClassOf } from './settings';
import { STORE_METHODS } from './store-option';

export type FullStore = Store & Required<Pick<Store, 'list' | 'count' | 'remove' | 'transaction'>>;

/** The rows of one view set, as one request may see them. `openResource` makes it ready. */
export class Resource {
  readonly validator: Validator;
  readonly environment: Environment;
  readonly hooks: Hooks;
  readonly options: ViewSetSettings;
  store: FullStore;
  /** The options of every validation in this request. */
  readonly call: { context: unknown; locale: string | undefined; action: string; store: FullStore };
  readonly model: Model;
  readonly query: URLSearchParams;
  readonly scopes: CallerScopes;
  /** Those of the class that serves this request. */
  attributes: Attributes;
  /** The rows that the path names before the view set's own. */
  parents: FoundParent[] = [];
  /** What the view set's `scope` and `parent` allow. */
  ownScope = UNRESTRICTED;
  /** What the `scopes` setting allows as well. */
  scope = UNRESTRICTED;

  constructor(
    readonly route: ActionInfo,
    readonly request: ResourceRequest,
    action: string,
  ) {
    this.validator = request.host.validator;
    this.environment = environmentOf(this.validator);
    this.hooks = request.hooks;
    this.options = route.options;
    this.store = this.askForStore(action);
    this.call = { context: request.context, locale: request.locale, action, store: this.store };
    this.attributes = new Attributes(request.host, route.options, route.dto, this.store);
    this.model = this.attributes.model;
    this.query = request.query;
    this.scopes = new CallerScopes(this.environment, this.store, callInfo({ ...this.call, partial: this.isPartial }));
  }

  /** The property by which a request names a row. */
  get keyProperty(): string {
    return this.options.lookupField ?? this.store.describe(this.model).primaryKey[0];
  }

  get isPartial(): boolean {
    return this.call.action === 'partialUpdate';
  }

  get rejectsUnknown(): boolean {
    const { unknown } = this.attributes.shape.meta;
    return unknown === undefined ? this.environment.rejectsUnknown : unknown === 'reject';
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
      input: row?.input ?? inputWithin(this, this.request.parsedBody) ?? {},
      merged: { ...instance },
    } as Info;
  }

  /** Asks a store function again. Validation may have run in a pipe, before the application began its transaction. */
  renewStore(): void {
    this.store = this.call.store = this.askForStore(this.call.action);
  }

  /** The input of a create or an update, without its envelope. */
  async body(): Promise<Body> {
    return openBody(this, await this.request.readBody());
  }

  /** The row that the path names, once `authorize` has passed it. */
  async find(): Promise<object> {
    const row = await this.fetch();
    await this.authorize(this.info(row));
    return row;
  }

  /** The same without `authorize`. A row that is out of scope is missing. */
  async fetch(): Promise<object> {
    return (await this.fetchWith([])).row;
  }

  /** The same with what the store could fetch along of these relations. */
  async fetchWith(join: RelationStep[]): Promise<{ row: object; joined: Joined | undefined }> {
    const key = this.request.params[this.route.parameter];
    const [match] = key === undefined ? [] : await this.findAll([key], join);
    if (!match?.rows.length) throw notFound();
    return { row: match.rows[0], joined: match.joined?.[0] };
  }

  /** At most one row for each key, with one query. */
  async findAll(keys: unknown[], join: RelationStep[] = []): Promise<Match[]> {
    const { store, model, scope, keyProperty } = this;
    const wanted = keys.map((key) => ({ [keyProperty]: key }));
    const matches = await findWithin(store, model, scope, wanted, join.length > 0 ? { join } : undefined);
    if (matches.some(({ rows }) => rows.length > 1))
      throw new DefinitionError(`Several rows have one "${keyProperty}". Use a unique lookupField, or add a scope.`);
    return matches;
  }

  /** Asks the view set about `info.instance`. */
  authorize(info: Info): Promise<void> {
    return this.authorizeAll([info]);
  }

  /** The same for many rows, whose relations are loaded together. */
  async authorizeAll(infos: Info[]): Promise<void> {
    if (!this.hooks.authorize) return;
    const rows = infos.map(({ instance }) => instance!);
    await this.withShown(rows, async () => {
      for (const info of infos) await this.authorizeLoaded(info);
    });
  }

  /** The same for a row that has its relations. As with a rule, `true` or nothing passes. */
  async authorizeLoaded(info: Info): Promise<void> {
    const verdict = await this.hooks.authorize?.(info.instance!, { ...info, merged: { ...info.instance } });
    if (verdict !== true && verdict !== undefined) throw forbidden('You may not do this with this object.');
  }

  /** Runs a hook while the stored rows hold the relations that the view set writes out. */
  withShown<Result>(rows: object[], hook: () => Promise<Result>): Promise<Result> {
    const { environment, attributes, options, call, store, scopes } = this;
    const scoped = { context: call.context, action: call.action, store, [SCOPES]: scopes };
    // A permission is written for the object as `retrieve` shows it, whichever fields this action takes.
    const shapes = new Set([
      environment.shapes.forCall(attributes.dto, scoped),
      environment.shapes.forCall(shownClassOf(options) ?? attributes.dto, { action: 'retrieve' }),
    ]);
    const load = async (): Promise<void> => {
      for (const shape of shapes) await new OutputLoader(environment, shape, scoped).loadInto(rows);
      noteLoadedRelations(store.describe(this.model), rows, [...shapes]);
    };
    return lendRelations(store.describe(this.model), rows, load, hook);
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

  private askForStore(action: string): FullStore {
    const store = storeFor(this.environment, { store: this.options.store, context: this.request.context, action });
    return needStore(store, 'A view set', ...STORE_METHODS);
  }

  async chooseClass(): Promise<void> {
    const { validator, store, model, route } = this;
    const dto = await this.hooks.dtoFor(this.info());
    if (dto === route.dto) return;
    const chosen = validator.isDto(dto) ? validator.describe(dto).model : undefined;
    if (!chosen || !isSameModel(store, chosen, model))
      throw new DefinitionError(`dtoFor must give a class with the model of ${route.dto.name}, or super.dtoFor(info).`);
    this.attributes = new Attributes(this.request.host, route.options, dto, store);
  }

  async readScopes(): Promise<void> {
    const { store, model, options, route } = this;
    const label = `The scope of the view set for ${route.dto.name}`;
    if (options.scope) this.ownScope = readCondition(store, model, await options.scope(this.info()), label);
    if (options.parents.length > 0) {
      this.parents = await findParents(this);
      this.ownScope = intersect(parentRestrictionOf(this, this.parents), this.ownScope);
    }
    this.scope = intersect(this.ownScope, await this.scopes.of(model));
  }
}

import { HttpException } from '@nestjs/common';
import {
  DefinitionError,
  type DtoDescription,
  type Info,
  type Model,
  type Output,
  type Store,
  type Values,
} from '../../index';
import { readBody } from '../parameters/body';
import { orderFor } from './ordering';
import type { PageSource } from './pagination';
import { addressOf, callOptionsOf, notFound, originOf } from '../request';
import { currentRequest, type RequestState, type Runtime } from '../state';
import type { ActionInfo } from './options';

type FullStore = Store & Required<Pick<Store, 'list' | 'count' | 'remove' | 'transaction'>>;

export interface Change {
  resource: Resource;
  instance: object | undefined;
  data: object;
}

/** The rows of one view set, as one request may see and change them. */
export class Resource {
  private scope: Values = {};
  private readonly store: FullStore;
  private readonly model: Model;
  private readonly fields: DtoDescription['fields'];

  private constructor(
    private readonly route: ActionInfo,
    private readonly state: RequestState,
    private readonly runtime: Runtime,
    private readonly call: { context: unknown; locale: string | undefined; action: string },
  ) {
    const { model, fields } = runtime.validator.describe(route.dto);
    this.store = runtime.options.store as FullStore;
    this.model = model!;
    this.fields = fields;
  }

  static async open(route: ActionInfo): Promise<Resource> {
    const state = currentRequest.getStore();
    if (!state?.runtime)
      throw new DefinitionError(
        'A ModelViewSet serves requests through FieldwiseModule. Import FieldwiseModule.forRoot({ store }).',
      );
    const resource = new Resource(route, state, state.runtime, {
      ...(await callOptionsOf(state)),
      action: route.action,
    });
    if (route.options.scope) resource.restrictTo(await route.options.scope(resource.info()));
    return resource;
  }

  /** Finds the row to update, if any, and validates the body. It does so once per request. */
  static change(route: ActionInfo): Promise<Change> {
    const prepare = async (): Promise<Change> => {
      const resource = await Resource.open(route);
      const instance = route.action === 'create' ? undefined : await resource.find();
      return { resource, instance, data: await resource.validate(instance) };
    };
    const state = currentRequest.getStore();
    return state ? ((state.change ??= prepare()) as Promise<Change>) : prepare();
  }

  info(instance?: object): Info {
    const { context, action } = this.call;
    const input = (this.state.request.body ?? {}) as Values;
    return {
      context,
      action,
      instance,
      partial: action === 'partialUpdate',
      path: [],
      input,
      merged: { ...instance },
    } as Info;
  }

  /** The row that the path names. One that is out of scope is missing. */
  async find(): Promise<object> {
    const { model, scope, store } = this;
    const property = this.route.options.lookupField ?? store.describe(model).primaryKey[0];
    const key = this.state.request.params[this.route.parameter];

    if (this.excludes(property, key)) throw notFound();
    const [{ rows }] = await store.find({
      model,
      keys: [{ [property]: key, ...scope }],
      ignoreCase: [],
      purpose: 'reference',
    });
    if (rows.length > 1)
      throw new DefinitionError(`Several rows have one "${property}". Use a unique lookupField, or add a scope.`);
    if (rows.length === 0) throw notFound();
    return rows[0];
  }

  async page(): Promise<unknown> {
    const { pagination } = this.route.options;
    const source = this.pageSource();
    if (!pagination) return this.write((await source.list({}))!.map(({ row }) => row));
    const { rows, envelope } = await pagination.paginate(source);
    return { ...envelope, results: await this.write(rows) };
  }

  private async validate(instance?: object): Promise<object> {
    const { request } = this.state;
    const { action, dto, options } = this.route;
    const { input, form } = await readBody(request, request.body);
    const many = action === 'create' && options.bulk === true && Array.isArray(input);
    // What the scope decides is not the client's to send, nor to probe other scopes with.
    const isScoped = (source: string): boolean =>
      [source, `${source}Id`, source.replace(/Id$/, '')].some((name) => Object.hasOwn(this.scope, name));
    const scoped = this.fields.filter(({ source }) => isScoped(source));
    const exclude = scoped.map(({ property }) => property);
    // Their keys go too, or `unknown: 'reject'` would refuse an object that is sent back as it came.
    const strip = (row: unknown): unknown =>
      typeof row === 'object' && row !== null && scoped.some(({ name }) => Object.hasOwn(row, name))
        ? Object.fromEntries(Object.entries(row).filter(([key]) => !scoped.some(({ name }) => name === key)))
        : row;
    return this.runtime.validator.validateOrThrow(dto, many ? input.map(strip) : strip(input), {
      ...this.call,
      form,
      many,
      instance,
      exclude,
      partial: action === 'partialUpdate',
    });
  }

  /** Saves, and reads the rows back through the scope before it commits, so that no hook or relation can take them out of it. */
  save(data: object, extra: object): Promise<object> {
    const { model, scope } = this;
    const { primaryKey, relations } = this.store.describe(model);
    const saving = this.store.transaction(async (store) => {
      const saved = [await this.runtime.validator.save<Values>(data, { extra: { ...extra, ...scope }, store })].flat();
      const keys = saved.map((row) => ({
        ...scope,
        ...Object.fromEntries(primaryKey.map((property) => [property, row[property]])),
      }));
      const matches = await store.find({ model, keys, ignoreCase: [], purpose: 'reference' });
      const rows = matches.map(({ rows: [fresh] }, index) => {
        if (
          (!fresh && this.route.options.scope) ||
          primaryKey.some((property) => this.excludes(property, saved[index][property]))
        )
          throw new HttpException({ detail: 'This change would put the object out of your reach.' }, 403);
        // What a hook has added beside the columns stays.
        const added = Object.entries(saved[index]).filter(
          ([name]) => !Object.hasOwn(relations, name) && (fresh as Values | undefined)?.[name] === undefined,
        );
        return fresh ? Object.assign(fresh, Object.fromEntries(added)) : saved[index];
      });
      return Array.isArray(data) ? rows : rows[0];
    });
    return this.asConflict(saving, 'Something that this refers to does not exist, or is still needed.');
  }

  remove(instance: object): Promise<void> {
    return this.asConflict(this.store.remove(this.model, [instance]), 'Other objects still refer to this one.');
  }

  async write(objects: object): Promise<Output | Output[]> {
    const { validator } = this.runtime;
    await validator.loadRelations(this.route.dto, objects, this.call);
    return validator.serialize(this.route.dto, objects, { ...this.call, many: Array.isArray(objects) });
  }

  /** A scope may name a key's own column, as in "only my own user". A query could then hold only one of the two values. */
  private excludes(property: string, value: unknown): boolean {
    return Object.hasOwn(this.scope, property) && String(this.scope[property]) !== String(value);
  }

  private asConflict<Result>(writing: Promise<Result>, detail: string): Promise<Result> {
    return writing.catch((error: unknown) => {
      throw this.store.violation?.(error)?.kind === 'reference'
        ? new HttpException({ detail }, 409, { cause: error })
        : error;
    });
  }

  private restrictTo(scope: object | undefined): void {
    if (typeof scope !== 'object' || scope === null || Object.values(scope).includes(undefined)) {
      throw new DefinitionError(
        `The scope of the view set for ${this.route.dto.name} gave undefined. It must give a value for each of its keys.`,
      );
    }
    this.scope = scope as Values;
  }

  private pageSource(): PageSource {
    const { model, store, scope: where } = this;
    const { request } = this.state;
    const { path, query } = addressOf(request);
    const order = orderFor(query.get('ordering'), this.route, this.fields, store.describe(model).primaryKey);
    return {
      query,
      order,
      count: () => store.count(model, where),
      list: (part) => store.list({ model, where, order, ...part }),
      link: (changes) => {
        const changed = new URLSearchParams(query);
        for (const [name, value] of Object.entries(changes)) {
          if (value === undefined) changed.delete(name);
          else changed.set(name, String(value));
        }
        return originOf(request, this.runtime.options) + path + (changed.size > 0 ? `?${changed.toString()}` : '');
      },
    };
  }
}

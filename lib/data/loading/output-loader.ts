import type { SerializeOptions } from '../../core/contracts/settings';
import type { Joined, Model, RelationStep, Store } from '../../core/contracts/store';
import { lateFieldsWithin, shapesWithin, withoutPlaceholders } from '../../core/output/late-values';
import { writeCall } from '../../core/output/serialize';
import { Call, type LateRequest } from '../../core/output/trail';
import { needStore, storeFor, type Environment } from '../../core/plan/environment';
import type { BoundField, Shape } from '../../core/plan/shape';
import { classesIn } from '../../core/plan/shapes';
import { getOrCreate, isIterable, isRecord } from '../../core/support/objects';
import { asPredicate, isUnrestricted, type Restriction } from '../scopes/restriction';
import { callInfo, hidesByOwnScope, scopesFor, type ScopedOptions } from '../scopes/scopes';
import { refuseUnloadedRelations } from './foreign-rows';
import { keySuffices, runsUserCode } from './key-only';
import { isCount } from './late-fields';
import { answerCounts, groupByPlace, loadComputed } from './late-requests';
import { attributeFieldsOf, firstRelationOn } from './model-paths';
import { OutputScopes } from './output-scopes';
import { KnownRows } from './relation-reader';
import { RelationWalk, type Loading } from './relation-walk';
import { resolveScopesAhead } from './scopes-ahead';

/** For `serializeAsync`: rows of a model that the store does not know are written as they are, and not refused. */
export const WRITES_FOREIGN_ROWS = Symbol('fieldwise.writesForeignRows');

const modelsByShape = new WeakMap<Shape, Model[]>();

function modelsWithin({ shapes }: Environment, shape: Shape): Model[] {
  return getOrCreate(modelsByShape, shape, () =>
    shapesWithin(shapes, shape, undefined).flatMap(({ model }) => model ?? []),
  );
}

const verdicts = new WeakMap<Shape, boolean>();

/** Whether `serializeAsync` may have more to do for a shape than `serialize`. */
export function needsLoading(environment: Environment, shape: Shape): boolean {
  return getOrCreate(
    verdicts,
    shape,
    () =>
      modelsWithin(environment, shape).length > 0 || lateFieldsWithin(environment.shapes, shape, undefined).length > 0,
  );
}

/** Loads and writes the output of one class for one caller. Each of the caller's scope functions runs once. */
export class OutputLoader {
  private readonly known = new KnownRows();
  private loadingOrNone: Loading | null | undefined;
  private isStoreForeign = false;

  constructor(
    private readonly environment: Environment,
    private readonly shape: Shape,
    private readonly options: SerializeOptions & ScopedOptions & { [WRITES_FOREIGN_ROWS]?: boolean },
  ) {}

  /** The output of one object, or under `many` of a list. The objects stay as they are. */
  async write(given: unknown, many = this.options.many): Promise<unknown> {
    const { call, output } = await this.start(given, many, this.loading);
    return this.finish(call, output);
  }

  /** The same for rows that come fresh from the store and that nobody else holds. They are changed, which spares copies. */
  async writeOwnRows(rows: object[]): Promise<unknown> {
    const { call, output } = await this.start(rows, true, this.loading, true);
    return this.finish(call, output);
  }

  /** Puts the relations that the class writes out on the objects themselves. */
  async loadInto(given: object): Promise<void> {
    if (!this.loading && !this.shape.model) return;
    const walk = new RelationWalk(this.needLoading('loadRelations'));
    await walk.fill(this.shape, (isIterable(given) ? [...given] : [given]).filter(isRecord), true);
    walk.loaded.putOnObjects();
  }

  /**
   * Runs the scope functions that the output will need, so that none has to run inside a transaction. It gives `false`
   * if a field's scope depends on the object, and so cannot run yet.
   */
  async resolveScopes(): Promise<boolean> {
    return !this.loading || resolveScopesAhead(this.loading, this.shape);
  }

  /** Loads and writes inside a transaction. Call the result after the commit: it runs the `load` of each `ComputedField`. */
  async writeWithin(transaction: Store, given: unknown, many = this.options.many): Promise<() => Promise<unknown>> {
    const { call, output } = await this.start(given, many, this.loading && { ...this.loading, store: transaction });
    return () => this.finish(call, output);
  }

  /** The to-one relations that a query for the objects can fetch along. Hand what it fetched to `noteJoined`. */
  async joins(): Promise<RelationStep[]> {
    const { shape, loading } = this;
    const { model } = shape;
    if (!loading || !model) return [];
    const info = loading.store.describe(model);
    const wantsRows = runsUserCode(shape, info, '');
    const steps = new Map<string, RelationStep>();
    for (const field of attributeFieldsOf(shape)) {
      const relation = firstRelationOn(info, `${field.source}.`);
      if (relation === undefined || !info.relations[relation]!.kind.endsWith('one') || hidesByOwnScope(field)) continue;
      const scope = await loading.scopes.general(info.relations[relation]!.model);
      if (!isUnrestricted(scope)) steps.set(relation, { relation, predicate: asPredicate(scope) });
      else if (wantsRows || !keySuffices(loading.store, model, field)) steps.set(relation, { relation });
    }
    return [...steps.values()];
  }

  noteJoined(row: object, joined: Joined | undefined): void {
    if (joined) this.known.joined.set(row, joined);
  }

  /** The related rows that a `CountField` or an `ExistsField` counts, so that an order can count the same ones. */
  countedBy(field: BoundField, model: Model): Promise<Restriction> {
    return this.needLoading(field.label).scopes.ofCount(field, model, '');
  }

  /** Made on first use, so that a class without a model never asks for a store. */
  private get loading(): Loading | null {
    if (this.loadingOrNone !== undefined) return this.loadingOrNone;
    const { environment, options, shape } = this;
    const models = modelsWithin(environment, shape);
    const store = models.length > 0 ? storeFor(environment, options) : undefined;
    const isForeign =
      options[WRITES_FOREIGN_ROWS] && !(store?.load && knowsAll(store, shape.model ? [shape.model] : models));
    this.isStoreForeign = Boolean(isForeign) && store?.load !== undefined;
    return (this.loadingOrNone = store && !isForeign ? this.loadingFrom(store) : null);
  }

  private needLoading(user: string): Loading {
    return (this.loadingOrNone =
      this.loading ?? this.loadingFrom(needStore(storeFor(this.environment, this.options), user)));
  }

  private loadingFrom(store: Store): Loading {
    const { environment, options, known } = this;
    const scopes = new OutputScopes(store, scopesFor(environment, store, options), callInfo(options));
    return { shapes: environment.shapes, options, store, scopes, known };
  }

  private async start(
    given: unknown,
    many: boolean | undefined,
    loading: Loading | null,
    mayChangeRows = false,
  ): Promise<{ call: Call; output: unknown }> {
    const { environment, shape } = this;
    const options = { ...this.options, many, ...(this.loading && { store: this.loading.store }) };
    const call = new Call(environment, options, { requests: [], requestCount: 0 });
    // An iterator can be read only once.
    const objects = many && isIterable(given) ? [...given] : given;
    if (loading) {
      const rows = (Array.isArray(objects) ? (many ? objects : []) : [objects]).filter(isRecord);
      await this.walkFor(call, loading, (walk) => walk.fill(shape, rows, false), mayChangeRows);
    }
    if (this.isStoreForeign && !options.partial) refuseUnloadedRelations(environment.shapes, shape, objects);
    const output = writeCall(call, shape, objects);
    await this.answerCounts(call, loading);
    return { call, output };
  }

  private async finish(call: Call, output: unknown): Promise<unknown> {
    const fetched = call.fetched!;
    // What a `load` gives may be objects with late values of their own.
    while (fetched.requests.length > 0) {
      for (const requests of groupByPlace(fetched.requests.splice(0))) await this.answerComputed(call, requests);
      await this.answerCounts(call, this.loading);
    }
    return fetched.requestCount > 0 ? withoutPlaceholders(output) : output;
  }

  private async answerCounts({ fetched }: Call, loading: Loading | null): Promise<void> {
    const counts = fetched!.requests.filter(({ field }) => isCount(field));
    if (counts.length === 0) return;
    fetched!.requests = fetched!.requests.filter(({ field }) => !isCount(field));
    await answerCounts(loading ?? this.needLoading(counts[0].field.label), counts);
  }

  private async answerComputed(call: Call, requests: LateRequest[]): Promise<void> {
    const [{ field }] = requests;
    const values = await loadComputed(requests, callInfo(this.options));
    if (this.loading && classesIn(field).length > 0)
      await this.walkFor(call, this.loading, (walk) => walk.fillValues(field, values, false));
    requests.forEach((request, index) => request.answer(values[index]));
  }

  private async walkFor(
    { fetched }: Call,
    loading: Loading,
    fill: (walk: RelationWalk) => Promise<void>,
    mayChangeRows = false,
  ): Promise<void> {
    const walk = new RelationWalk(loading);
    await fill(walk);
    if (mayChangeRows) walk.loaded.putOnObjects();
    else fetched!.standIns = walk.loaded.putOnStandIns();
    fetched!.references = walk.loaded.references;
  }
}

function knowsAll(store: Store, models: Model[]): boolean {
  try {
    for (const model of models) store.describe(model);
    return true;
  } catch {
    return false;
  }
}

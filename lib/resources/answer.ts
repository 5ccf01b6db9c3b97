import type { SerializeOptions } from '../core/contracts/settings';
import type { Store } from '../core/contracts/store';
import type { RelationStep } from '../core/contracts/store-queries';
import { ChoiceField } from '../core/fields/choice';
import type { Shape } from '../core/plan/shape';
import { getOrCreate } from '../core/support/objects';
import { OutputLoader } from '../data/loading/output-loader';
import { SCOPES, type ScopedOptions } from '../data/scopes/scopes';
import { wrap, wrapPage } from './envelope';
import type { ViewSetEnvelope } from './options';
import { readParameters, splitAtCommas, typeOf, type QueryParameter } from './query';
import type { Resource } from './resource';

const MOST_FIELDS = 1000;
const known = new WeakMap<Shape, QueryParameter[]>();

/** `?fields=`, which may name whatever a shape writes out. */
export function sparseParametersOf(shape: Shape): QueryParameter[] {
  return getOrCreate(known, shape, () => [
    {
      name: 'fields',
      type: typeOf(ChoiceField(shape.fields.filter((field) => field.writesOutput).map(({ key }) => key))),
      list: { most: MOST_FIELDS, split: splitAtCommas },
      description: 'The fields to answer with. All by default.',
    },
  ]);
}

/** How one request's rows are written out. */
export class Answer {
  private constructor(
    private readonly resource: Resource,
    readonly output: OutputLoader,
    private readonly envelope: ViewSetEnvelope,
    /** Whether the class is that of the route's `@SerializeWith`, which then has nothing left to do. */
    private readonly isFinal: boolean,
    /** Whether it has every field of the view set's own class. */
    readonly isWhole: boolean,
  ) {}

  static async for(resource: Resource, isList = false): Promise<Answer> {
    const { options, request, call, attributes, environment } = resource;
    // Otherwise `@SerializeWith` shapes what the action has written, which an override may have added to.
    const writesRows =
      options.sparseFields || options.envelope || (isList && (options.pagination || !request.isAction));
    const response = writesRows ? request.response : undefined;
    const { dto = attributes.dto, envelope: key, ...given } = response ?? {};
    const selection: SerializeOptions & ScopedOptions = {
      context: call.context,
      action: call.action,
      ...given,
      store: call.store,
    };
    if (selection.action === call.action) selection[SCOPES] = resource.scopes;

    if (options.sparseFields) {
      const shape = environment.shapes.forCall(dto, selection);
      const { values, issues } = await readParameters(resource, sparseParametersOf(shape));
      resource.refuseFor(issues);
      const [names] = values as (string[] | undefined)[];
      if (names)
        selection.fields = shape.fields.filter(({ key }) => names.includes(key)).map(({ property }) => property);
    }
    const envelope = { ...options.envelope, ...(key !== undefined && { one: key, many: key }) };
    const output = new OutputLoader(environment, environment.shapes.forCall(dto, selection), selection);
    const isWhole = !response && !selection.fields && dto === resource.route.dto;
    return new Answer(resource, output, envelope, response !== undefined, isWhole);
  }

  /** The to-one relations that the query for one row can fetch along. */
  async joins(): Promise<RelationStep[]> {
    return this.isFinal || !this.resource.store.understandsPredicates ? [] : this.output.joins();
  }

  /** Runs the scope functions that the answer needs. `false` says that one needs the row, and so cannot run yet. */
  resolveScopes(): Promise<boolean> {
    return this.output.resolveScopes();
  }

  /** The whole answer for one row, or for the rows of a bulk request. */
  async write(objects: object, store: Store = this.resource.store): Promise<unknown> {
    return (await this.prepare(objects, store))();
  }

  /** Does as much of `write` as a transaction may. Call the result after the commit, for the answer. */
  async prepare(objects: object, store: Store = this.resource.store): Promise<() => Promise<unknown>> {
    const finish = await this.output.writeWithin(store, objects, Array.isArray(objects));
    return async () => this.final(wrap(this.envelope, this.final((await finish()) as object)));
  }

  /** The whole answer of a list. `beside` is what its paginator has to say, if it has one. */
  async writeList(rows: object[], beside: Record<string, unknown> | undefined): Promise<unknown> {
    const output = this.final((await this.output.writeOwnRows(rows)) as object);
    return this.final(wrapPage(this.envelope, output, beside));
  }

  private final<Written extends object>(written: Written): Written {
    if (this.isFinal) this.resource.request.markAsWritten(written);
    return written;
  }
}

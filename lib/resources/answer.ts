import type { SerializeOptions } from '../core/contracts/settings';
import type { Store } from '../core/contracts/store';
import { ChoiceField } from '../core/fields/choice';
import type { Shape } from '../core/plan/shape';
import { getOrCreate, type Class } from '../core/support/objects';
import { SCOPES, type ScopedOptions } from '../data/scopes/scopes';
import type { Output } from '../validator';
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
    private readonly dto: Class,
    private readonly options: SerializeOptions,
    private readonly envelope: ViewSetEnvelope,
    /** Whether the class is that of the route's `@SerializeWith`, which then has nothing left to do. */
    private readonly isFinal: boolean,
  ) {}

  static async for(resource: Resource, isList = false): Promise<Answer> {
    const { options, request, call, attributes, environment } = resource;
    // Otherwise `@SerializeWith` shapes what the action has written, which an override may have added to.
    const writesRows = options.sparseFields || options.envelope || (isList && (options.pagination || !request.isAction));
    const response = writesRows ? request.response : undefined;
    const { dto = attributes.dto, envelope: key, store: _store, ...given } = response ?? {};
    const selection: SerializeOptions & ScopedOptions = { context: call.context, action: call.action, ...given };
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
    return new Answer(resource, dto, selection, envelope, response !== undefined);
  }

  /** The whole answer for one row, or for the rows of a bulk request. */
  async write(objects: object, store: Store = this.resource.store): Promise<unknown> {
    return this.final(wrap(this.envelope, await this.outputOf(objects, store)));
  }

  /** The whole answer of a list. `beside` is what its paginator has to say, if it has one. */
  async writeList(rows: object[], beside: Record<string, unknown> | undefined): Promise<unknown> {
    return this.final(wrapPage(this.envelope, await this.outputOf(rows, this.resource.store), beside));
  }

  private async outputOf(objects: object, store: Store): Promise<Output | Output[]> {
    const { validator } = this.resource;
    const options = { ...this.options, store, many: Array.isArray(objects) };
    await validator.loadRelations(this.dto, objects, options);
    return this.final(validator.serialize(this.dto, objects, options));
  }

  private final<Written extends object>(written: Written): Written {
    if (this.isFinal) this.resource.request.markAsWritten(written);
    return written;
  }
}

import type { SerializeOptions } from '../core/contracts/settings';
import type { Store } from '../core/contracts/store';
import { ChoiceField } from '../core/fields/choice';
import type { Shape } from '../core/plan/shape';
import { getOrCreate, type Class } from '../core/support/objects';
import type { Output } from '../validator';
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
    /** Whether the class is that of the route's `@SerializeWith`, which then has nothing left to do. */
    private readonly isFinal: boolean,
  ) {}

  static async for(resource: Resource, isList = false): Promise<Answer> {
    const { options, request, call, attributes, environment } = resource;
    // Otherwise `@SerializeWith` shapes what the action has written, which an override may have added to.
    const writesRows =
      options.sparseFields || (isList && (options.pagination || !request.isAction));
    const response = writesRows ? request.response : undefined;
    const { dto = attributes.dto, ...given } = response ?? {};
    const selection: SerializeOptions = { context: call.context, action: call.action, ...given };

    if (options.sparseFields) {
      const shape = environment.shapes.forCall(dto, selection);
      const { values, issues } = await readParameters(resource, sparseParametersOf(shape));
      resource.refuseFor(issues);
      const [names] = values as (string[] | undefined)[];
      if (names)
        selection.fields = shape.fields.filter(({ key }) => names.includes(key)).map(({ property }) => property);
    }
    return new Answer(resource, dto, selection, response !== undefined);
  }

  async write(objects: object, store: Store = this.resource.store): Promise<Output | Output[]> {
    const { validator, request } = this.resource;
    const options = { ...this.options, store, many: Array.isArray(objects) };
    await validator.loadRelations(this.dto, objects, options);
    const output = validator.serialize(this.dto, objects, options);
    if (this.isFinal) request.markAsWritten(output);
    return output;
  }
}

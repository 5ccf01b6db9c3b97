import type { Model } from '../contracts/store';
import type { Shape } from '../plan/shape';
import type { Class } from '../support/objects';

export interface FieldDescription {
  property: string;
  /** The key on the wire. */
  name: string;
  source: string;
  /** The decorator's name, such as `'CharField'`. */
  type: string;
  readsInput: boolean;
  writesOutput: boolean;
}

/** What a framework needs to know of a class. */
export interface DtoDescription {
  model: Model | undefined;
  fields: FieldDescription[];
  /** The class of each tag, if the class is a `UnionType`. It then has no fields. */
  members?: Record<string, Class>;
}

export function describeShape({ model, fields, union }: Shape): DtoDescription {
  return {
    model,
    ...(union && { members: Object.fromEntries(union.targets) }),
    fields: fields.map(({ property, key, source, type, readsInput, writesOutput }) => ({
      property,
      name: key,
      source,
      type: type.name,
      readsInput,
      writesOutput,
    })),
  };
}

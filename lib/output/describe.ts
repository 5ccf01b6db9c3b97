import type { Model } from '../contracts/store';
import type { Shape } from '../plan/shape';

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
}

export function describeShape({ model, fields }: Shape): DtoDescription {
  return {
    model,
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

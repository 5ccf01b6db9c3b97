import type { Class } from '../support/objects';
import type { BoundField } from './shape';
import type { Shapes } from './shapes';

/** Where the tag of a union stands: on the wire, in an instance, and in a stored object. */
export type TagPlace = Pick<BoundField, 'key' | 'property' | 'source'>;

/** `undefined` for a union that is chosen by a function. */
export function tagPlaceOf({ type, targets }: BoundField, shapes: Shapes): TagPlace | undefined {
  if (type.kind !== 'union' || typeof type.discriminator !== 'string') return undefined;
  const name = type.discriminator;
  const fields = [...targets.values()].flatMap((target) => shapes.of(target).fields);
  return (
    fields.find((field) => field.key === name || field.property === name) ?? { key: name, property: name, source: name }
  );
}

/** The tag as a key of `targets`, if it is one. */
export function knownTag({ targets }: BoundField, tag: unknown): string | undefined {
  const text = typeof tag === 'string' || typeof tag === 'number' || typeof tag === 'boolean' ? String(tag) : undefined;
  return text !== undefined && targets.has(text) ? text : undefined;
}

/** The tag of the most specific member class that `value` is an instance of. */
export function tagOfInstance({ targets }: BoundField, value: object): string | undefined {
  let best: [tag: string, type: Class] | undefined;
  for (const [tag, type] of targets) {
    if (value instanceof type && (!best || type.prototype instanceof best[1])) best = [tag, type];
  }
  return best?.[0];
}

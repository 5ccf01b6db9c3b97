import type { Info } from '../contracts/info';
import { getOrCreate, getOwn, lineageOf, type Class, type Row } from '../support/objects';
import { cloneValue, identityOf } from '../support/values';
import type { BoundField } from './shape';

export type Default = Pick<BoundField, 'makeDefault' | 'fixedDefault'>;

export const NO_DEFAULT: Default = { makeDefault: undefined, fixedDefault: undefined };

const samples = new WeakMap<Class, Row>();

function construct(type: Class): Row {
  return new (type as new () => Row)();
}

/** A new instance, from which initial values are read. If the constructor throws without arguments, there are none. */
export function sampleOf(type: Class): Row {
  return getOrCreate(samples, type, () => {
    try {
      return construct(type);
    } catch {
      return {};
    }
  });
}

export function defaultFromOption(option: unknown): Default {
  if (option === undefined) return NO_DEFAULT;
  if (typeof option !== 'function') return { makeDefault: () => cloneValue(option), fixedDefault: option };
  return { makeDefault: option as (info: Info) => unknown, fixedDefault: undefined };
}

export function defaultFromInitializer(dto: Class, declaredBy: Class, property: string): Default {
  // A subclass that repeats a property to add a rule wipes the inherited initial value, so ancestors are asked too.
  const lineage = lineageOf(dto);
  const owner = lineage
    .slice(lineage.indexOf(declaredBy))
    .findLast((type) => getOwn(sampleOf(type), property) !== undefined);
  if (!owner) return NO_DEFAULT;

  // Running the initializer each time keeps `new Date()` current. The copy is for one that names a shared constant.
  const first = sampleOf(owner)[property];
  const makeDefault = (): unknown => {
    const value = construct(owner)[property];
    return value === first ? cloneValue(value) : value;
  };
  const isFixed =
    (typeof first !== 'object' || Array.isArray(first)) && identityOf(first) === identityOf(makeDefault());
  return { makeDefault, fixedDefault: isFixed ? first : undefined };
}

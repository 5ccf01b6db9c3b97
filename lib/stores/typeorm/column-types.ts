import type { ColumnType } from '../../core/contracts/store';
import { familyOf } from '../../data/model/column-types';
import { toList } from '../../core/support/objects';

interface Transformer {
  to(value: unknown): unknown;
  from(stored: unknown): unknown;
}

/** What a column's options and its built metadata have in common. */
export interface Declared {
  type?: unknown;
  length?: string | number;
  precision?: number | null;
  scale?: number;
  unsigned?: boolean;
  array?: boolean;
  collation?: string;
  enum?: unknown;
  transformer?: Transformer | Transformer[];
}

const TYPES_OF_CONSTRUCTORS = new Map<unknown, string>([
  [String, 'varchar'],
  [Number, 'integer'],
  [Boolean, 'boolean'],
  [Date, 'datetime'],
]);

const HELD_BY_CONSTRUCTORS = new Map<unknown, ColumnType['holds']>([
  [String, 'string'],
  [Number, 'number'],
  [BigInt, 'bigint'],
  [Boolean, 'boolean'],
  [Date, 'Date'],
]);

/** `reflected` is what the compiler emitted as the property's type. */
export function columnTypeOf(declared: Declared, reflected: unknown): ColumnType {
  const type = typeName(declared.type ?? reflected);
  const transformers = declared.transformer && toList(declared.transformer);
  const transform = transformers && {
    mayMakeList:
      familyOf(type) === 'text' &&
      !declared.array &&
      (reflected === Array || reflected === Object || reflected === undefined),
    to: (value: unknown) => transformers.reduce((current, one) => one.to(current), value),
    from: (stored: unknown) => transformers.reduceRight((current, one) => one.from(current), stored),
  };
  // The compiler emits `Object` for a union such as `number | null`.
  const isClass = typeof reflected === 'function' && reflected !== Object;
  return {
    type,
    length: Number(declared.length) || (/^n?char(?:acter)?$/.test(type) ? 1 : undefined),
    precision: declared.precision || undefined,
    scale: declared.scale ?? undefined,
    isUnsigned: declared.unsigned,
    collation: declared.collation,
    isArray: declared.array,
    members: declared.enum as ColumnType['members'],
    holds: HELD_BY_CONSTRUCTORS.get(reflected) ?? (transform && (isClass ? 'custom' : 'unknown')),
    transform,
  };
}

function typeName(type: unknown): string {
  if (typeof type === 'string') return type.toLowerCase();
  const name = TYPES_OF_CONSTRUCTORS.get(type) ?? (type as { name?: string } | undefined)?.name ?? '';
  return name === 'Buffer' || name === 'Uint8Array' ? 'bytea' : name;
}

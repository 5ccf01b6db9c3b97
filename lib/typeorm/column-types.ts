export type Family =
  | 'integer'
  | 'float'
  | 'decimal'
  | 'text'
  | 'uuid'
  | 'boolean'
  | 'enum'
  | 'date'
  | 'time'
  | 'datetime'
  | 'json'
  | 'other';

const INTEGER_BITS: Record<string, number | undefined> = {
  ...{ tinyint: 8, smallint: 16, int2: 16, mediumint: 24 },
  ...{ int: 32, integer: 32, int4: 32, bigint: 64, int8: 64, 'unsigned big int': 64 },
};

const CONSTRUCTORS = new Map<unknown, string>([
  [String, 'varchar'],
  [Number, 'integer'],
  [Boolean, 'boolean'],
  [Date, 'datetime'],
]);

const FAMILIES: [Family, RegExp][] = [
  ['float', /^(?:float[48]?|double|double precision|real)$/],
  ['decimal', /^(?:decimal|numeric|dec|fixed)$/],
  ['text', /char|text$|^clob$|^string$/],
  ['uuid', /^uuid$/],
  ['boolean', /^bool(?:ean)?$/],
  ['enum', /^(?:simple-)?enum$/],
  ['date', /^date$/],
  ['datetime', /^(?:datetime|timestamp)/],
  ['time', /^time/],
  ['json', /^(?:simple-json|jsonb?)$/],
];

/** A column's type as SQL names it, also where it was declared as a constructor. */
export function typeName(type: unknown): string {
  return (
    CONSTRUCTORS.get(type) ??
    (typeof type === 'string' ? type.toLowerCase() : ((type as { name?: string })?.name ?? ''))
  );
}

export function familyOf(type: unknown): Family {
  const name = typeName(type);
  return INTEGER_BITS[name] ? 'integer' : (FAMILIES.find(([, names]) => names.test(name))?.[0] ?? 'other');
}

export function integerRange(type: unknown, isUnsigned = false): [min: bigint, max: bigint] {
  const size = 2n ** BigInt(INTEGER_BITS[typeName(type)]!);
  return isUnsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

import type { ColumnType } from '../../data/model/column-types';
import type { DialectName } from '../sql/dialects/dialect';
import { DIALECTS } from '../sql/dialects/index';
import { PROVIDERS } from './providers';
import type { ColumnFacts, ScalarName } from './schema';

type Native = NonNullable<ColumnFacts['native']>;

/** What Prisma makes of a field without `@db`. */
const USUAL: Record<ScalarName, Native> = {
  String: ['Text'],
  Int: ['Integer'],
  BigInt: ['BigInt'],
  Float: ['Double'],
  Decimal: ['Decimal', 65, 30],
  Boolean: ['Boolean'],
  DateTime: ['Timestamp'],
  Json: ['JsonB'],
  Bytes: ['ByteA'],
  Enum: ['Enum'],
};

/** Native types that go by another's rules. The client drops the offset of a time. */
const ALIKE: Record<string, Native | undefined> = {
  DoublePrecision: ['Double'],
  Money: ['Decimal', 19, 2],
  Oid: ['BigInt'],
  Timetz: ['Time'],
};

const HELD: Partial<Record<ScalarName, ColumnType['holds']>> = { Int: 'number', BigInt: 'bigint', DateTime: 'Date' };

export function columnTypeOf({ scalar, native, isList, spellings }: ColumnFacts, dialect: DialectName): ColumnType {
  // However these are stored, the client gives the same. Of the types for bytes, only those with a length set a bound.
  const declared =
    scalar === 'Boolean' || (scalar === 'Bytes' && !/Binary$/.test(native?.[0] ?? '')) ? undefined : native;
  const [name, size, scale] =
    ALIKE[declared?.[0] ?? ''] ?? declared ?? PROVIDERS[dialect].usualTypes[scalar] ?? USUAL[scalar];
  return {
    type: name.replace('Unsigned', '').toLowerCase(),
    isUnsigned: name.startsWith('Unsigned'),
    isArray: isList,
    members: spellings && Object.keys(spellings),
    holds: HELD[scalar],
    ...((scalar === 'String' || scalar === 'Bytes') && { length: size }),
    ...(scalar === 'Decimal' && { precision: size, scale, isApproximate: DIALECTS[dialect].isLooselyTyped }),
  };
}

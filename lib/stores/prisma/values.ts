import { isDeepStrictEqual } from 'node:util';
import { DefinitionError } from '../../core/errors/definition-error';
import { wallTimeOf } from '../../core/fields/formats/calendar';
import { readIsoDate, readIsoDateTime } from '../../core/fields/formats/iso-8601';
import { NUMBER_TEXT } from '../../core/fields/numbers';
import { familyOf, type ColumnType } from '../../data/model/column-types';
import { DIALECTS } from '../sql/dialects/index';
import type { Column } from '../sql/table';
import { getOwn, isDate, isPlainObject } from '../../core/support/objects';
import { kindOf } from '../../core/support/values';
import { Refusal } from './errors';
import { literalJson, nullMarker, nullNameOf } from './json-values';
import type { ColumnFacts, ScalarName, Schema } from './schema';

type Convert = (value: unknown) => unknown;

/** The three forms of a value: in a row, in the client's `data`, and in raw SQL. */
export interface Conversions extends Pick<Column, 'toDatabase' | 'fromDatabase' | 'isReadAsText' | 'isUnchanged'> {
  /** As a row has it, from what a declared field, a scope or `extra` gave. Refuses what the column cannot hold. */
  normalize: Convert;
  /** Takes a normalized value. */
  toClient: Convert;
  /** The type to select it as, where Prisma's adapter for PostgreSQL would misread its own. */
  readonly cast?: string;
}

const textOf = (value: unknown): string => `${value as string}`;
const isWhole = (value: unknown): boolean => /^[+-]?\d+$/.test(textOf(value));
const isNumeric = (value: unknown): boolean => NUMBER_TEXT.test(textOf(value));

/** Each gives `undefined` for a value that does not fit. The client would cut 2.5 to 2, and refuse `'7'` and a day. */
const NORMALIZERS: Record<Exclude<ScalarName, 'Enum'>, Convert> = {
  String: (value) => (isDate(value) ? value.toJSON() : Array.isArray(value) ? undefined : textOf(value)),
  Int: (value) => (isWhole(value) ? Number(value) : undefined),
  BigInt: (value) => (isWhole(value) ? BigInt(textOf(value)) : undefined),
  Float: (value) => (isNumeric(value) ? Number(value) : undefined),
  Decimal: (value) => (isNumeric(value) ? textOf(value) : undefined),
  Boolean: (value) =>
    /^(?:true|1)$/.test(textOf(value)) ? true : /^(?:false|0)$/.test(textOf(value)) ? false : undefined,
  DateTime: dateOf,
  Json: (value) => value,
  Bytes: (value) => (ArrayBuffer.isView(value) ? ownBytes(value) : undefined),
};

/** A small Buffer is a window on a shared one, and the edge runtime of Prisma 6 would store all of that. */
function ownBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(byteLength === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + byteLength));
}

/** Text without an offset is UTC, and a time of day is on 1970-01-01. */
function dateOf(value: unknown): Date | undefined {
  if (typeof value !== 'string') return isDate(value) && !Number.isNaN(value.getTime()) ? value : undefined;
  const moment = readIsoDate(value) ?? readIsoDateTime(/^\d\d:/.test(value) ? `1970-01-01T${value}` : value);
  return moment && new Date(wallTimeOf(moment) - (moment.offset ?? 0) * 1000);
}

export function conversionsOf(schema: Schema, facts: ColumnFacts, { type }: ColumnType): Conversions {
  const { dialect, runtime } = schema;
  const { property, scalar, native, spellings, isList, isNullable } = facts;
  const throughLists =
    (convert: Convert): Convert =>
    (value) =>
      value === null ? null : isList && Array.isArray(value) ? value.map(convert) : convert(value);
  const fit: Convert =
    scalar === 'Enum'
      ? (value) => (getOwn(spellings!, textOf(value)) === undefined ? undefined : value)
      : NORMALIZERS[scalar];
  const normalizeItem: Convert = (value) => {
    // The client would take it for an operator, such as { increment: 1 }.
    if (scalar !== 'Json' && isPlainObject(value))
      throw new DefinitionError(`"${property}" is no Json field, and was given ${kindOf(value)} to store.`);
    const normalized = value === null && scalar !== 'Json' ? undefined : fit(value);
    if (normalized === undefined) throw new Refusal('value', facts);
    return normalized;
  };
  const decode = throughLists(decoderOf(schema, facts));
  const encode = throughLists(encoderOf(facts, type));
  const comparable = throughLists(comparableOf(schema, scalar));
  const literal = throughLists(literalJson);
  // A required Json field can hold JSON's own null, and no other.
  const isJsonNull = scalar === 'Json' && !isList && !isNullable;
  const clientNull = scalar === 'Json' ? nullMarker(runtime, isJsonNull ? 'JsonNull' : 'DbNull') : null;

  return {
    normalize(value) {
      const nullName = nullNameOf(value);
      if (nullName && (scalar !== 'Json' || isList || nullName === 'AnyNull'))
        throw new DefinitionError(`"${property}" cannot store Prisma.${nullName}.`);
      if (nullName === 'DbNull' && !isNullable) throw new Refusal('null', facts);
      if (value === null && !isNullable && !isJsonNull) throw new Refusal('null', facts);
      if (value === null || !isList) return value === null ? null : normalizeItem(value);
      if (!Array.isArray(value)) throw new Refusal('value', facts);
      return value.map(normalizeItem);
    },
    toClient: (value) => (value === null ? clientNull : scalar === 'Json' ? literal(value) : value),
    toDatabase: (value) => (value === null && isJsonNull ? 'null' : encode(value)),
    fromDatabase: (raw) => (isList && raw === null ? [] : decode(raw)),
    isUnchanged: (stored, value) => isDeepStrictEqual(comparable(stored), comparable(value)),
    isReadAsText:
      !isList &&
      (scalar === 'Json' || (DIALECTS[dialect].isLooselyTyped && ['BigInt', 'Decimal', 'DateTime'].includes(scalar))),
    cast: castOf(scalar, native?.[0], isList),
  };
}

/** One form for all that store the same: `1.50` and `1.5`, a Buffer and a Uint8Array, JSON with its keys in any order. */
function comparableOf({ runtime: { Decimal } }: Schema, scalar: ScalarName): Convert {
  if (scalar === 'Decimal') return (value) => new Decimal(textOf(value)).toFixed();
  if (scalar === 'Json') return (value): unknown => JSON.parse(JSON.stringify(value));
  return (value) => (ArrayBuffer.isView(value) ? ownBytes(value) : value);
}

function castOf(scalar: ScalarName, native: string | undefined, isList = false): string | undefined {
  if (native === 'Money') return isList ? 'numeric[]' : 'numeric';
  if (!isList) return undefined;
  return native === 'Timetz' ? 'time[]' : ['String', 'Enum', 'Json'].includes(scalar) ? 'text[]' : undefined;
}

function encoderOf({ scalar, spellings }: ColumnFacts, type: string): Convert {
  switch (scalar) {
    case 'Enum':
      return (value) => getOwn(spellings!, textOf(value)) ?? value;
    case 'Json':
      return (value) => (nullNameOf(value) === 'DbNull' ? null : JSON.stringify(nullNameOf(value) ? null : value));
    case 'Bytes':
      return (value) => (ArrayBuffer.isView(value) ? ownBytes(value) : value);
    case 'Decimal':
      return (value) => (typeof value === 'object' ? (value as { toFixed(): string }).toFixed() : value);
    case 'DateTime': {
      const part = { date: [0, 10], time: [11, 23] }[familyOf(type) as string];
      // A whole date-time is left to the adapter, whose options decide its spelling.
      return (value) => (part && isDate(value) ? value.toISOString().slice(...part) : value);
    }
    default:
      return (value) => value;
  }
}

function decoderOf({ runtime: { Decimal } }: Schema, { scalar, spellings }: ColumnFacts): Convert {
  switch (scalar) {
    case 'Enum': {
      const names = new Map(Object.entries(spellings!).map(([name, stored]) => [stored, name]));
      return (raw) => names.get(raw as string) ?? raw;
    }
    case 'Int':
    case 'Float':
      return Number;
    case 'BigInt':
      return (raw) => BigInt(textOf(raw));
    case 'Decimal':
      return (raw) => new Decimal(textOf(raw));
    case 'Boolean':
      return (raw) => Number(raw) !== 0;
    case 'Json':
      return (raw): unknown => (raw === null ? null : JSON.parse(textOf(raw)));
    case 'DateTime':
      // SQLite has milliseconds or text.
      return (raw) =>
        isDate(raw) ? raw : isNumeric(raw) ? new Date(Number(raw)) : (dateOf(raw) ?? new Date(textOf(raw)));
    default:
      return (raw) => raw;
  }
}

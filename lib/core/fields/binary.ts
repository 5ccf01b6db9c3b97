import { failure, type Failure } from '../errors/problem';
import { badCount } from '../metadata/mistakes';
import { fieldFactory, type FieldFactory } from './declare';
import { fromBase64, lengthOfBase64, ownBytes, toBase64 } from './formats/base64';

/** A `Buffer` where Node.js's types are known, and a `Uint8Array` elsewhere. A property may be declared as either. */
export type Bytes = typeof globalThis extends { Buffer: { alloc(size: number): infer Own } } ? Own : Uint8Array;

/** How many bytes a `BinaryField` takes. */
export interface BinaryOptions {
  /** The most bytes to accept, counted after decoding. No limit by default. */
  maxLength?: number;
}

const INVALID = failure('invalid.base64');

function bytesOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  // By tag, since a driver's buffer may come from another realm.
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]';
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/**
 * Bytes, which travel as base64 text. The URL-safe alphabet and missing padding are accepted too.
 *
 * @example
 * ```ts
 * class Key {
 *   @BinaryField({ maxLength: 32 }) secret!: Uint8Array;
 * }
 * validateSync(Key, { secret: 'AQID' }); // data.secret holds the bytes 1, 2 and 3
 * ```
 */
export const BinaryField: FieldFactory<Bytes, BinaryOptions> = fieldFactory(({ maxLength }) => {
  const tooLong = failure('max_length.bytes', { max_length: maxLength });
  const limit = maxLength ?? Infinity;
  return {
    kind: 'scalar',
    name: 'BinaryField',
    optionNames: ['maxLength'],
    mistake: badCount({ maxLength }),
    parse(input) {
      if (typeof input !== 'string') {
        const bytes = bytesOf(input);
        return bytes === undefined ? INVALID : bytes.length > limit ? tooLong : ownBytes(bytes);
      }
      const length = lengthOfBase64(input);
      if (length === undefined) return INVALID;
      return length > limit ? tooLong : fromBase64(input);
    },
    isExact: (input) => typeof input === 'string' || bytesOf(input) !== undefined,
    serialize(value): string | Failure {
      const bytes = bytesOf(value);
      return bytes ? toBase64(bytes) : INVALID;
    },
    jsonSchema: () => ({
      type: 'string',
      format: 'byte',
      ...(maxLength !== undefined && { maxLength: Math.ceil(maxLength / 3) * 4 }),
    }),
  };
});

import { failure } from '../../core/errors/problem';
import { declareField } from '../../core/fields/declare';
import { fitsIntervalColumn, readInterval, writeIsoInterval, writePostgresInterval } from '../model/intervals';
import type { Decorator } from './value-conversions';

const INVALID = failure('invalid.duration', { format: 'P1Y2M3DT4H5M6S, [D ][[hh:]mm:]ss[.uuuuuu]' });
const OUT_OF_RANGE = failure('overflow');

/** The field of an `interval` column. Unlike a `DurationField`, it keeps months and years. */
export function intervalField(options: object): Decorator {
  return declareField(
    {
      kind: 'scalar',
      name: 'IntervalField',
      optionNames: [],
      parse(input) {
        const interval = typeof input === 'object' ? undefined : readInterval(input);
        if (!interval) return INVALID;
        return fitsIntervalColumn(interval) ? writePostgresInterval(interval) : OUT_OF_RANGE;
      },
      serialize(held) {
        const interval = readInterval(held);
        return interval ? writeIsoInterval(interval) : INVALID;
      },
      jsonSchema: (io) => (io === 'input' ? { anyOf: [{ type: 'string' }, { type: 'number' }] } : { type: 'string' }),
    },
    options,
  );
}

// A filter on a date-time asks for a span of time: the day that it names, or the millisecond that an answer shows. The
// column may hold microseconds.
import type { Comparison, Predicate } from '../../core/contracts/condition';
import type { FieldEnvironment, ScalarType } from '../../core/contracts/field';
import { offsetAt } from '../../core/fields/formats/time-zone';
import { equality } from '../../data/scopes/restriction';
import { allOf, anyOf, comparison, not } from './lookups';

/** From its start, and up to but without its end. */
export type Span = [start: number, end: number];

const DAY = 86_400_000;
const EARLIEST = Date.parse('0001-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

export function spanOfDay(day: string, timeZone: string): Span {
  const midnight = Date.parse(`${day}T00:00:00Z`);
  return [startOfDay(midnight, timeZone), startOfDay(midnight + DAY, timeZone)];
}

/** The first instant at which the zone's clocks have reached this midnight, which they may skip or repeat. */
function startOfDay(midnight: number, timeZone: string): number {
  const instants = [-DAY, DAY].map((shift) => midnight - offsetAt(midnight + shift, timeZone) * 1000);
  const reached = instants.filter((time) => time + offsetAt(time, timeZone) * 1000 >= midnight);
  return Math.min(...(reached.length > 0 ? reached : instants));
}

/** The tests of one date-time column. `type` converts between instants and what its rows hold. */
export class InstantTests {
  constructor(
    private readonly property: string,
    private readonly type: ScalarType,
    private readonly environment: FieldEnvironment,
  ) {}

  spanOf(value: unknown): Span {
    const time = Date.parse(this.type.serialize(value, this.environment) as string);
    return [time, time + 1];
  }

  compare(operator: Comparison['operator'], [start, end]: Span): Predicate {
    switch (operator) {
      case 'gt':
        return this.from(end);
      case 'gte':
        return this.from(start);
      case 'lt':
        return this.before(start);
      case 'lte':
        return this.before(end);
      default:
        return allOf([this.from(start), this.before(end)]);
    }
  }

  private from(time: number): Predicate {
    return time > LATEST ? anyOf([]) : this.bound('gte', time);
  }

  private before(time: number): Predicate {
    return time > LATEST ? not(equality(this.property, null)) : this.bound('lt', time);
  }

  private bound(operator: 'gte' | 'lt', time: number): Predicate {
    const value = this.type.parse(new Date(Math.max(time, EARLIEST)), this.environment);
    return comparison(this.property, { operator }, value);
  }
}

import type { Frame, Key } from '../../core/engine/frame';
import { report } from '../../core/engine/report';
import type { Problem } from '../../core/errors/problem';
import type { BoundField, BoundUnique } from '../../core/plan/shape';
import { getOrCreate, getPath, isDate, isRecord } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import type { Restriction } from '../scopes/restriction';
import { comparePlaces } from './loader';
import { isSameMatch, matchedObjectAt, unlessLinked } from './shared-rows';

/** What all checks of one rule share. */
export interface UniqueRule {
  readonly rule: BoundUnique;
  readonly field: BoundField | undefined;
  readonly columns: readonly string[];
  /** The columns as one text. */
  readonly layout: string;
  readonly taken: Problem;
  readonly repeated: Problem;
}

/** The first row of the input to have each value: by model or lookup, then by what is compared, then by value. */
const claims = (): Map<unknown, Map<string, Map<string, UniqueCheck>>> => new Map();
const newMap = <Name, Value>(): Map<Name, Value> => new Map();

/** One rule's question about one row. */
export class UniqueCheck {
  constructor(
    readonly of: UniqueRule,
    readonly values: unknown[],
    readonly scope: Restriction,
    readonly frame: Frame,
    readonly key: Key,
  ) {}

  /** Reports a problem, unless `matchBy` links a stored row in this one's place, so that nothing of it is written. */
  refuse(problem: Problem): unknown {
    const matched = matchedObjectAt(this.frame);
    return matched ? unlessLinked(matched, () => this.report(problem)) : this.report(problem);
  }

  /** Reports a repeat within the input on the later row, even if that one got here first. */
  claim(subject: unknown, group: string, identity: string): unknown {
    const groups = getOrCreate(this.frame.run.use(claims), subject, newMap<string, Map<string, UniqueCheck>>);
    const holders = getOrCreate(groups, group, newMap<string, UniqueCheck>);
    const holder = holders.get(identity);
    if (holder && (holder.frame !== this.frame || holder.key !== this.key)) {
      if (isSameMatch(holder.frame, this.frame)) return true;
      if (comparePlaces(holder, this) < 0) return this.refuse(this.of.repeated);
      holder.report(holder.of.repeated);
    }
    holders.set(identity, this);
    return true;
  }

  /** Whether the stored object has these very values, in this scope. */
  get isUnchanged(): boolean {
    const { instance } = this.frame;
    if (!instance) return false;
    const { rule, columns } = this.of;
    const stored = columns.map((column) => getPath(instance, column));
    const staysInScope = Object.entries(this.scope.values).every(([column, value]) => {
      const current = getPath(instance, column);
      return current === undefined || identityOf(current) === identityOf(value);
    });
    return staysInScope && foldedIdentity(rule, stored) === foldedIdentity(rule, this.values);
  }

  private report(problem: Problem): unknown {
    return report(this.frame, this.key, problem, this.of.field);
  }
}

export function foldedIdentity(rule: BoundUnique, values: unknown[]): string {
  // A related object stands for its row, however often it was fetched.
  const plain = values.map((value) => (isRecord(value) && !isDate(value) ? (value.id ?? value) : value));
  return identityOf(rule.caseInsensitive ? plain.map(lowerCase) : plain);
}

export function lowerCase(value: unknown): unknown {
  return typeof value === 'string' ? value.toLowerCase() : value;
}

import type { ValidatorOptions } from 'class-validator';
import { TRACED, PARTIAL, type Frame } from '../../core/engine/frame';
import { report } from '../../core/engine/report';
import { trace } from '../../core/engine/steps/compose';
import type { Problem } from '../../core/errors/problem';
import type { BoundField } from '../../core/plan/shape';
import { isThenable } from '../../core/support/objects';
import { after, FAILED, type Signal } from '../../core/support/signal';
import type { Constraint } from '../constraints/constraint';
import type { PropertyRules } from '../constraints/property-rules';
import type { Options } from '../options';

/** Nothing for a value that has passed, or else `FAILED` or a `Pending` of either. */
export type Outcome = unknown;

/** Checks the value of a property of `frame.data`. */
export type Check = (value: unknown, frame: Frame) => Outcome;

/** class-validator's order for one property: conditions, `@IsDefined`, the other constraints, nested objects. */
export class PropertyCheck {
  readonly property: string;
  readonly constraints: readonly Constraint[];

  constructor(
    readonly rules: PropertyRules,
    private readonly field: BoundField,
    readonly nested: Check | undefined,
    private readonly options: Options,
  ) {
    this.property = rules.property;
    this.constraints = rules.constraints;
  }

  run(value: unknown, frame: Frame): Outcome {
    if (this.rules.awaitsValue && value instanceof Promise)
      return after(frame.run.await(value, `${this.field.label}: its value`), (late) => this.runOn(late, frame));
    return this.runOn(value, frame);
  }

  private runOn(value: unknown, frame: Frame): Outcome {
    if (value === undefined && frame.mode & PARTIAL) return undefined;
    return this.isWanted(value, frame) ? this.askFrom(0, NOT_ASKED, value, frame) : undefined;
  }

  isWanted(value: unknown, frame: Frame): boolean {
    let isWanted = true;
    for (const condition of this.rules.conditions) if (!condition(frame.data, value)) isWanted = false;
    return isWanted;
  }

  /** Goes on from the constraint at `start`, whose verdict may be known. */
  askFrom(start: number, known: unknown, value: unknown, frame: Frame): Outcome {
    const { constraints, options } = this;
    const isSpared = isSkipped(value, options);
    const end = isSpared ? this.rules.definedCount : constraints.length;
    let faults: Faults | undefined;
    let waiting: [Constraint, PromiseLike<unknown>][] | undefined;

    for (let index = start; index < end && !(faults && options.stopAtFirstError); index++) {
      const constraint = constraints[index];
      const verdict = index === start && known !== NOT_ASKED ? known : constraint.ask(value, frame.data);
      if (isThenable(verdict)) (waiting ??= []).push([constraint, verdict]);
      else faults = this.judge(constraint, verdict, faults, value, frame);
    }
    // As in class-validator, an async constraint that fails does not trigger `stopAtFirstError`.
    const nested = isSpared || (faults && options.stopAtFirstError) ? undefined : this.nested;
    return waiting
      ? this.concludeLater(waiting, faults, nested, value, frame)
      : this.conclude(faults, nested, value, frame);
  }

  private judge(
    constraint: Constraint,
    verdict: unknown,
    faults: Faults | undefined,
    value: unknown,
    frame: Frame,
  ): Faults | undefined {
    if (frame.mode & TRACED) trace(1, constraint.name, verdict ? value : FAILED, frame, this.field.key);
    return verdict
      ? faults
      : (faults ?? (new Map() as Faults)).set(constraint.name, constraint.problemFor(value, frame.data));
  }

  private concludeLater(
    waiting: [Constraint, PromiseLike<unknown>][],
    earlier: Faults | undefined,
    nested: Check | undefined,
    value: unknown,
    frame: Frame,
  ): Outcome {
    const label = `${this.field.label}: the constraint "${waiting[0][0].name}"`;
    return after(frame.run.await(Promise.all(waiting.map(([, verdict]) => verdict)), label), (verdicts: unknown[]) => {
      const faults = waiting.reduce(
        (all, [one], index) => this.judge(one, verdicts[index], all, value, frame),
        earlier,
      );
      return this.conclude(faults, nested, value, frame);
    });
  }

  private conclude(faults: Faults | undefined, nested: Check | undefined, value: unknown, frame: Frame): Outcome {
    if (!faults) return nested?.(value, frame);
    for (const problem of faults.values()) report(frame, this.field.key, problem, this.field);
    return after(nested?.(value, frame), (): Signal => FAILED);
  }
}

/** The problems of a value by constraint name. Of two constraints with one name, the later one's stays. */
type Faults = Map<string, Problem>;

const NOT_ASKED = Symbol('not asked');

/** Whether one of the `skip…` options spares this value. */
export function isSkipped(value: unknown, options: ValidatorOptions): boolean {
  if (value !== undefined && value !== null) return false;
  const { skipMissingProperties, skipNullProperties, skipUndefinedProperties } = options;
  return skipMissingProperties === true || (value === null ? skipNullProperties : skipUndefinedProperties) === true;
}

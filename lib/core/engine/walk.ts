import type { ScalarType } from '../contracts/field';
import { Failure } from '../errors/problem';
import type { Environment } from '../plan/environment';
import type { BoundField, Shape } from '../plan/shape';
import { defineOwn, hasNamedFields, type Row } from '../support/objects';
import { FAILED, Pending, Signal } from '../support/signal';
import { deferredFrames } from './steps/deferred';
import { TRACED, type Frame, type ValueStep } from './frame';
import { isReadDirectly, readerOf, unknownKeysCheck, type Reader } from './steps/input';
import { NOT_AN_OBJECT } from './steps/nested';
import type { Planner } from './steps/planner';
import { checksOnce, phasesOf, type Phases } from './phases';
import { report } from './report';
import { reportFailure, valueStep } from './steps/value';

/** How the value of a field, or an item of a list, is checked. */
export interface ValueSteps {
  readonly field: BoundField;
  /** Phases 1 and 2. */
  readonly step: ValueStep;
  /** Whether a value that is there needs nothing but its conversion. */
  readonly isBare: boolean;
  /** The field's `parse`, if that is all that `step` does with a present value. Calling it directly needs no frame. */
  readonly parse: ScalarType['parse'] | undefined;
  readonly usual: ScalarType['usual'];
  /** The steps of a list's items, if `step` only checks the list's bounds and then each item. */
  readonly item: ValueSteps | undefined;
}

export interface FieldSteps extends ValueSteps {
  readonly key: string;
  readonly property: string;
  /** `undefined` where the value can be read as `input[key]`. */
  readonly read: Reader | undefined;
  /** Whether nothing at all is done about an absent value. */
  readonly isOptional: boolean;
  /** Plain assignment would hit an accessor, or `__proto__`. */
  readonly needsDefining: boolean;
}

/** The steps of one shape. The walk below and generated code both do nothing but call them. */
export class ObjectSteps {
  readonly prepare: ValueStep | undefined;
  readonly fields: readonly FieldSteps[];
  readonly object: ValueStep | undefined;
  readonly deferred: ValueStep | undefined;
  /** A rule with `requires`, or a `requiredIf`, runs although fields have failed, so the walk must note which ones. */
  readonly hasRequiringRule: boolean;
  /** Whether no user code sees the data of an object once a field has failed. */
  readonly hidesFailedData: boolean;
  readonly plainRules: Phases['plainRules'];
  private readonly checkUnknownKeys: (frame: Frame) => void;
  private readonly checksOnce: boolean;
  private readonly environment: Environment;

  constructor(
    readonly shape: Shape,
    planner: Planner,
  ) {
    const phases = phasesOf(shape, planner);
    this.environment = planner.environment;
    this.prepare = phases.prepare;
    this.object = phases.object;
    this.deferred = phases.deferred;
    this.checksOnce = checksOnce(shape);
    this.hasRequiringRule =
      shape.rules.some((rule) => rule.requires) || shape.fields.some(({ options }) => options.requiredIf);
    this.checkUnknownKeys = unknownKeysCheck(shape);
    this.hidesFailedData = !this.hasRequiringRule && !shape.fields.some((field) => field.hook);
    this.plainRules = phases.plainRules;
    this.fields = phases.fields.map(({ field, step }) => ({
      ...valueStepsOf(field, step, planner),
      key: field.key,
      property: field.property,
      read: isReadDirectly(field) ? undefined : readerOf(shape, field),
      isOptional: !field.required && !field.makeDefault,
      needsDefining: field.property in shape.dto.prototype,
    }));
  }

  /** Runs the phases of a prepared frame, from the field at `start`. Gives the data, `FAILED` or a `Pending`. */
  walk(frame: Frame, start: number): unknown {
    const { fields, environment } = this;
    const input = frame.prepared;
    if (!hasNamedFields(input)) return report(frame, undefined, NOT_AN_OBJECT, frame.parent?.fieldAt(frame.key));
    const isTraced = (frame.mode & TRACED) !== 0;

    for (let index = start; index < fields.length; index++) {
      const { key, read, parse, step } = fields[index];
      const raw = read === undefined ? input[key] : read(input, frame.readsInstance);
      const value =
        parse === undefined || raw === undefined || raw === null || isTraced
          ? step(raw, frame, key)
          : parse(raw, environment);
      const resumed = this.settle(frame, index, value, raw);
      if (resumed !== undefined) return resumed;
    }
    return this.finish(frame);
  }

  /** Takes the outcome of one field. If that has to wait, the result is the rest of the walk. */
  settle(frame: Frame, index: number, value: unknown, raw: unknown): Pending | undefined {
    const { field, key, property, needsDefining } = this.fields[index];
    if (!(value instanceof Signal)) {
      if (needsDefining) defineOwn(frame.data, property, value);
      else frame.data[property] = value;
    } else if (value instanceof Pending) {
      return this.resumeAfter(value, frame, index);
    } else if (value === FAILED || value instanceof Failure) {
      if (value instanceof Failure) reportFailure(value, raw, field, frame, key);
      frame.failed = true;
      if (this.hasRequiringRule) (frame.note().failedProperties ??= []).push(property);
    }
    return undefined;
  }

  /** Checks for unknown keys, and runs phases 3 and 4. */
  finish(frame: Frame): unknown {
    this.checkUnknownKeys(frame);
    return this.conclude(frame, this.object === undefined ? frame.data : this.object(frame.data, frame, undefined));
  }

  conclude(frame: Frame, data: unknown): unknown {
    if (data instanceof Pending) return this.concludeAfter(data, frame);
    if (frame.failed || data === FAILED) return FAILED;
    frame.data = data as Row;
    // The hooks of an enclosing object may change any value.
    if (this.deferred !== undefined && (!this.checksOnce || frame.parent?.owner))
      frame.run.use(deferredFrames).push({ frame, step: this.deferred });
    return data;
  }

  private resumeAfter(pending: Pending, frame: Frame, index: number): Pending {
    return pending.chain((value) => this.settle(frame, index, value, undefined) ?? this.walk(frame, index + 1));
  }

  private concludeAfter(pending: Pending, frame: Frame): Pending {
    return pending.chain((data) => this.conclude(frame, data));
  }
}

function valueStepsOf(field: BoundField, step: ValueStep, planner: Planner): ValueSteps {
  const { type, options, rules, uniques, hook, child } = field;
  const isBare =
    !planner.wrap &&
    !('isVersion' in type) &&
    !hook &&
    !options.when &&
    !options.createOnly &&
    [...rules, ...uniques].every((rule) => rule.defer);
  const isPure = type.kind === 'scalar' && !type.mayWait && !type.parseOwn && !type.forStore && !type.isList;
  const scalar = isBare && isPure ? type : undefined;
  const isPlainList = isBare && type.kind === 'list' && !type.unique && child!.type.kind !== 'related';
  // Only the step knows the stored row.
  const needsStep = 'keepsStoredText' in type;
  return {
    field,
    step,
    isBare,
    parse: options.convert === false || needsStep ? undefined : scalar?.parse,
    usual: scalar?.usual,
    item: isPlainList && !needsStep ? valueStepsOf(child!, valueStep(child!, planner), planner) : undefined,
  };
}

import type { UnionType } from '../contracts/field';
import { FormReader, isFormContainer } from '../forms/form-reader';
import type { Environment } from '../plan/environment';
import type { PluginPart, Shape } from '../plan/shape';
import { after, Signal } from '../support/signal';
import { Frame, REJECTS_UNKNOWN, type Enter, type Rows, type Start } from './frame';
import { generateEnter, generateRows, generateStart } from './generated/functions';
import type { StepsFinder } from './generated/unroller';
import { conclude, stopped } from './results';
import { Run } from './run';
import type { Entry, Planner } from './steps/planner';
import { ObjectSteps } from './walk';

/** What a plug-in's class, or one that stands for several, brings in place of the walk and the generated code. */
export interface MakesEnter {
  makeEnter(shape: Shape, planner: Planner): Enter;
}

export function entryOf(shape: Shape, environment: Environment): ShapeEntry {
  return (shape.cache.validation ??= new ShapeEntry(shape, { environment, entryOf })) as ShapeEntry;
}

class ShapeEntry implements Entry {
  /** The steps of the shape, if `enter` only walks them. Generated code may then inline them instead of calling `enter`. */
  readonly inlinable: ObjectSteps | undefined = undefined;
  start: Start;
  private readonly steps: ObjectSteps | undefined;
  private madeEnter: Enter | undefined = undefined;
  private madeRows: Rows | undefined = undefined;

  constructor(
    private readonly shape: Shape,
    private readonly planner: StepsFinder,
  ) {
    const { environment } = planner;
    this.steps = shape.union || shape.plugin ? undefined : new ObjectSteps(shape, planner);
    if (environment.compile && !this.steps?.prepare && shape.meta.unknown === undefined) this.inlinable = this.steps;

    const withRun: Start = (input, options, isSync, mode) => {
      const run = new Run(environment, options, isSync);
      let outcome: unknown;
      try {
        outcome = this.enter(input, run, undefined, undefined, undefined, mode, undefined);
      } catch (error) {
        return stopped(run, error);
      }
      return conclude(run, outcome, shape, input, mode);
    };
    // `save` later reads the `Run` of its validation, which the generated start would not make.
    const inlinable = shape.isSaveable ? undefined : this.inlinable;
    this.start = !inlinable
      ? withRun
      : (...call) => (this.start = generateStart(inlinable, planner, withRun) ?? withRun)(...call);
  }

  get enter(): Enter {
    const { shape, planner, steps } = this;
    return (this.madeEnter ??= steps
      ? enterOf(steps, planner)
      : shape.union
        ? (shape.union.type as UnionType & MakesEnter).makeEnter(shape, planner)
        : (shape.plugin as PluginPart & MakesEnter).makeEnter(shape, planner));
  }

  get rows(): Rows | undefined {
    return (this.madeRows ??= this.inlinable && generateRows(this.inlinable, this.planner));
  }
}

function enterOf(steps: ObjectSteps, planner: StepsFinder): Enter {
  const { environment } = planner;
  const { shape, prepare } = steps;
  const { Blank, meta } = shape;

  const open = (...[given, run, parent, key, instance, mode]: Parameters<Enter>): Frame => {
    const input = isFormContainer(given)
      ? new FormReader(environment, run.options.action).read(given, shape, false)
      : given;
    return new Frame(run, parent, key, shape, input, instance, mode, new Blank());
  };
  const walk: Enter = (input, run, parent, key, instance, mode, frame) =>
    steps.walk(frame ?? open(input, run, parent, key, instance, mode), 0);
  const body = (environment.compile && generateEnter(steps, planner, walk)) || walk;

  const prepared: Enter = !prepare
    ? body
    : (given, run, parent, key, instance, mode) => {
        const frame = open(given, run, parent, key, instance, mode);
        return after(prepare(frame.input, frame, undefined), (input) => {
          if (input instanceof Signal) return input;
          frame.prepared = input;
          return body(input, run, parent, key, instance, mode, frame);
        });
      };

  // The call's `unknown` wins over the class's, and that over its parent's.
  const flag = meta.unknown === 'reject' ? REJECTS_UNKNOWN : 0;
  return meta.unknown === undefined
    ? prepared
    : (input, run, parent, key, instance, mode) =>
        prepared(input, run, parent, key, instance, run.options.unknown ? mode : (mode & ~REJECTS_UNKNOWN) | flag);
}

import { PARTIAL, REJECTS_UNKNOWN, type Frame, type Key } from '../../core/engine/frame';
import { report } from '../../core/engine/report';
import { problem, type Problem } from '../../core/errors/problem';
import type { Shape } from '../../core/plan/shape';
import { getAttribute, type Row } from '../../core/support/objects';
import { FAILED, type Signal } from '../../core/support/signal';
import { constraintProblem, strayText, UNKNOWN_VALUE_TEXT } from '../constraints/messages';
import type { Options } from '../options';

const UNKNOWN = problem('unknown');
const UNKNOWN_VALUE = constraintProblem('unknownValue', UNKNOWN_VALUE_TEXT);

/** What becomes of a key that nothing guards. The `unknown` of a call or a class wins over the plug-in's options. */
function fateOf(key: string, frame: Frame, { whitelist, forbidNonWhitelisted }: Options): Problem | 'drop' | 'keep' {
  if ((frame.run.options.unknown ?? frame.owner?.shape?.meta.unknown) === 'drop') return 'drop';
  if (whitelist && forbidNonWhitelisted) return constraintProblem('whitelistValidation', strayText(key));
  if (frame.mode & REJECTS_UNKNOWN) return UNKNOWN;
  return whitelist ? 'drop' : 'keep';
}

/** Takes from `frame.data` what does not belong there in this call, or reports it. */
export class Sweeper {
  /** The properties that an action or a selection has taken away, or that are read-only. */
  private readonly withheld: string[];
  readonly known: ReadonlySet<string>;

  constructor(
    private readonly shape: Shape,
    guarded: readonly string[],
    /** The wire names of class-validator's properties. */
    private readonly keys: ReadonlyMap<string, string>,
    private readonly options: Options,
  ) {
    const isRead = (property: string): boolean =>
      shape.fields.some((field) => field.property === property && field.readsInput);
    this.withheld = [...shape.declared.keys()].filter((property) => !isRead(property));
    this.known = new Set(guarded.filter(isRead));
  }

  sweep(frame: Frame): void {
    const { data } = frame;
    if (this.known.size === 0 && this.withheld.length === 0 && this.options.forbidUnknownValues)
      return void this.refuse(frame, undefined, UNKNOWN_VALUE);
    if (frame.mode & PARTIAL && !frame.readsInstance) this.dropUnsent(frame);

    for (const key of Object.keys(data)) {
      if (this.known.has(key)) continue;
      const fate = fateOf(key, frame, this.options);
      const isWithheld = this.withheld.includes(key);
      if (typeof fate === 'object' && this.isToBlame(key, fate, isWithheld, frame)) this.refuse(frame, key, fate);
      else if (fate !== 'keep' || isWithheld) delete data[key];
    }
  }

  /** class-validator reports even a key that the constructor has made. fieldwise reports only keys that were sent. */
  private isToBlame(key: string, fate: Problem, isWithheld: boolean, frame: Frame): boolean {
    if (fate !== UNKNOWN && !isWithheld) return true;
    const isReadOnly = isWithheld && this.shape.fields.some((field) => field.property === key);
    if (isReadOnly || (isWithheld && !this.keys.has(key))) return false;
    if (frame.readsInstance && this.shape.ownKeys.includes(key)) return false;
    return this.wasSent(key, frame);
  }

  /** A partial update gains no initial values. */
  private dropUnsent(frame: Frame): void {
    for (const property of this.keys.keys()) if (!this.wasSent(property, frame)) delete frame.data[property];
  }

  private wasSent(property: string, { prepared }: Frame): boolean {
    return [property, this.keys.get(property) ?? property].some(
      (key) => getAttribute(prepared as Row, key) !== undefined,
    );
  }

  private refuse(frame: Frame, key: Key, fault: Problem): void {
    report(frame, key, fault);
    frame.failed = true;
  }
}

/** Checks a nested object of a class without constraints, all of whose keys are strays. */
export function sweepUnknown(object: Row, frame: Frame, key: Key, options: Options): Row | Signal {
  if (options.forbidUnknownValues)
    return report(frame, key, UNKNOWN_VALUE, undefined, [frame.run.environment.wholeKey]);
  let outcome: Row | Signal = object;
  for (const stray of Object.keys(object)) {
    const fate = fateOf(stray, frame, options);
    if (fate === 'keep') break;
    if (fate === 'drop') return Object.create(Object.getPrototypeOf(object) as object) as Row;
    report(frame, key, fate, undefined, [stray]);
    outcome = FAILED;
  }
  return outcome;
}

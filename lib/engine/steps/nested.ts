import type { UnionType } from '../../contracts/field';
import { problem } from '../../errors/problem';
import { causeOfRefusal } from '../../fields/formats/diagnosis';
import { formNodeOf, FormReader } from '../../forms/form-reader';
import type { Environment } from '../../plan/environment';
import { targetOf, type BoundField, type Shape } from '../../plan/shape';
import { knownTag, tagOfInstance, tagPlaceOf } from '../../plan/unions';
import { getAttribute, getPath, isRecord, type Class, type Row } from '../../support/objects';
import { after, Signal } from '../../support/signal';
import { enterChild } from '../lookups/counterparts';
import {
  PARTIAL,
  REJECTS_UNKNOWN,
  TRACED,
  type Enter,
  type Frame,
  type Key,
  type Rows,
  type Shortcut,
  type ValueStep,
} from '../frame';
import { quoting, report, reportOnValue } from '../report';
import type { Run } from '../run';
import { callForValue } from './user-code';

/** What steps are built with. The phases come in through `entryOf`, since they in turn are made of these steps. */
export interface Planner {
  readonly environment: Environment;
  entryOf(shape: Shape, environment: Environment): Entry;
  /** Lets a plug-in add to, or replace, what phase 1 does with a field before uniqueness. */
  wrap?(field: BoundField, step: ValueStep): ValueStep;
}

/** The functions that validate the objects of a shape. */
export interface Entry {
  readonly enter: Enter;
  /** Made when a list first needs it. `undefined` where rows are entered one by one. */
  rows(): Rows | undefined;
}

export const NOT_AN_OBJECT = problem('invalid.object');
const NO_TAG = problem('required');

function shapeFor({ environment: { shapes } }: Planner, target: Class, run: Run): Shape {
  return shapes.forAction(shapes.of(target), run.options.action);
}

export function nestedStep(field: BoundField, planner: Planner): ValueStep {
  const target = targetOf(field)!;
  return (input, frame, key) => {
    const { run } = frame;
    run.checkDepth(frame.depth + 1);
    const shape = shapeFor(planner, target, run);
    const { enter } = planner.entryOf(shape, planner.environment);
    if (frame.instance === undefined) return enter(input, run, frame, key, undefined, frame.mode);
    return enterChild(field, shape, input, frame, key, (instance, mode) =>
      enter(input, run, frame, key, instance, mode),
    );
  };
}

/** Spares the usual nested object, which has no rules, no stored counterpart and no trace, the steps around it. */
export function shortcutOf<Direct>(
  field: BoundField,
  planner: Planner,
  pick: (entry: Entry) => Direct | undefined,
): Shortcut<Direct> | undefined {
  if (field.type.kind !== 'nested' || field.rules.length > 0) return undefined;
  const { environment } = planner;
  // Found on first use, since a class may hold itself.
  let direct: Direct | undefined;
  return ({ run, instance, mode, depth }) => {
    if (
      instance !== undefined ||
      mode & TRACED ||
      run.options.action !== undefined ||
      depth >= environment.limits.maxDepth
    )
      return undefined;
    return (direct ??= pick(planner.entryOf(environment.shapes.of(targetOf(field)!), environment)));
  };
}

export function unionStep(field: BoundField, { discriminator }: UnionType, planner: Planner): ValueStep {
  const { environment } = planner;
  const place = tagPlaceOf(field, environment.shapes);
  const unknownTag = problem('invalid_choice', { choices: [...field.targets.keys()] });
  const discriminate = callForValue(
    `${field.label}: its discriminator`,
    (value) => (discriminator as (value: unknown) => unknown)(value),
    field,
  );

  function tagOf(input: Row, stored: object | undefined, mode: number, frame: Frame, key: Key): unknown {
    const ofClass = tagOfInstance(field, input);
    if (!place) return ofClass ?? discriminate(input, frame, key);
    const given =
      (ofClass === undefined ? undefined : getAttribute(input, place.property)) ?? getAttribute(input, place.key);
    // A partial update need not repeat the tag.
    return given ?? ofClass ?? (stored && mode & PARTIAL ? getPath(stored, place.source) : undefined);
  }

  function enterMember(input: Row, frame: Frame, key: Key, stored: object | undefined, mode: number): unknown {
    const { run } = frame;
    return after(tagOf(input, stored, mode, frame, key), (given) => {
      if (given instanceof Signal) return given;
      const tag = knownTag(field, given);
      if (tag === undefined) {
        const hint = typeof given === 'string' && causeOfRefusal(given, (text) => field.targets.has(text));
        const refusal =
          place && given === undefined
            ? NO_TAG
            : quoting(hint ? unknownTag.withHint(hint) : unknownTag, given, frame, key);
        return place ? report(frame, key, refusal, field, [place.key]) : reportOnValue(frame, key, refusal, field);
      }
      const shape = shapeFor(planner, field.targets.get(tag)!, run);
      const node = formNodeOf(input);
      let typed = node ? new FormReader(environment, run.options.action).object(node, shape, frame.depth + 1) : input;
      const mayReject = mode & REJECTS_UNKNOWN || shape.meta.unknown === 'reject';
      if (
        place &&
        mayReject &&
        !(typed instanceof shape.dto) &&
        !shape.fields.some((member) => member.key === place.key)
      ) {
        // The tag is known to the union, even where the chosen class has no field for it.
        typed = node ? typed : { ...typed };
        Reflect.deleteProperty(typed, place.key);
      }
      return planner.entryOf(shape, environment).enter(typed, run, frame, key, stored, mode);
    });
  }

  return (input, frame, key) => {
    frame.run.checkDepth(frame.depth + 1);
    if (!isRecord(input)) return reportOnValue(frame, key, NOT_AN_OBJECT, field);
    if (frame.instance === undefined) return enterMember(input, frame, key, undefined, frame.mode);
    const anyMember = shapeFor(planner, targetOf(field)!, frame.run);
    return enterChild(field, anyMember, input, frame, key, (stored, mode) =>
      enterMember(input, frame, key, stored, mode),
    );
  };
}

import type { UnionType } from '../contracts/field';
import { problem } from '../errors/problem';
import { formNodeOf, FormReader } from '../forms/form-reader';
import type { Environment } from '../plan/environment';
import { targetOf, type BoundField, type Shape } from '../plan/shape';
import { knownTag, tagOfInstance, tagPlaceOf } from '../plan/unions';
import { getAttribute, getPath, isRecord, type Class, type Row } from '../support/objects';
import { after, Signal } from '../support/signal';
import { enterChild } from './counterparts';
import { PARTIAL, REJECTS_UNKNOWN, type Frame, type Key, type ValueStep } from './frame';
import { quoting, report, reportOnValue } from './report';
import type { Run } from './run';
import { callForValue } from './user-code';

/** Runs the phases of one object. `parent` and `key` say where it stands. */
export type Enter = (
  input: unknown,
  run: Run,
  parent: Frame | undefined,
  key: Key,
  instance: object | undefined,
  mode: number,
) => unknown;

/** What steps are built with. The phases come in through `enterOf`, since they in turn are made of these steps. */
export interface Planner {
  readonly environment: Environment;
  enterOf(shape: Shape, environment: Environment): Enter;
}

export const NOT_AN_OBJECT = problem('invalid.object');
const NO_TAG = problem('required');

function shapeFor({ environment: { shapes } }: Planner, target: Class, run: Run): Shape {
  return shapes.forAction(shapes.of(target), run.options.action);
}

export function nestedStep(field: BoundField, planner: Planner): ValueStep {
  const target = targetOf(field)!;
  // Found on first use, since a class may hold itself.
  let enterWhole: Enter | undefined;

  function enterWithOptions(input: unknown, frame: Frame, key: Key): unknown {
    const { run } = frame;
    const shape = shapeFor(planner, target, run);
    const enter = planner.enterOf(shape, planner.environment);
    if (run.options.action === undefined) enterWhole = enter;
    if (frame.instance === undefined) return enter(input, run, frame, key, undefined, frame.mode);
    return enterChild(field, shape, input, frame, key, (instance, mode) =>
      enter(input, run, frame, key, instance, mode),
    );
  }

  return (input, frame, key) => {
    const { run } = frame;
    run.checkDepth(frame.depth + 1);
    return enterWhole !== undefined && frame.instance === undefined && run.options.action === undefined
      ? enterWhole(input, run, frame, key, undefined, frame.mode)
      : enterWithOptions(input, frame, key);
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
        const refusal = place && given === undefined ? NO_TAG : quoting(unknownTag, given, frame, key);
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
      return planner.enterOf(shape, environment)(typed, run, frame, key, stored, mode);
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

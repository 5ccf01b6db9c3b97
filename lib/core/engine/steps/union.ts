import type { UnionType } from '../../contracts/field';
import { problem } from '../../errors/problem';
import { causeOfRefusal } from '../../fields/formats/diagnosis';
import { formNodeOf, FormReader, isFormContainer } from '../../forms/form-reader';
import { targetOf, type BoundField, type Shape } from '../../plan/shape';
import { knownTag, tagOfInstance, tagPlaceOf } from '../../plan/unions';
import { getAttribute, getPath, hasNamedFields, type Row } from '../../support/objects';
import { after, Signal } from '../../support/signal';
import { Frame, PARTIAL, REJECTS_UNKNOWN, type Enter, type Key, type ValueStep } from '../frame';
import { storedObjectsAt } from '../stored-objects';
import { quoting, report, reportOnValue } from '../report';
import { NOT_AN_OBJECT, shapeFor } from './nested';
import type { Planner } from './planner';
import { callForValue } from './user-code';

const NO_TAG = problem('required');

/** Validates the object at `key` as the member that its tag names. Without a key, the object is the frame's own. */
type EnterMember = (input: Row, frame: Frame, key: Key, stored: object | undefined, mode: number) => unknown;

export function unionStep(field: BoundField, planner: Planner): ValueStep {
  const enterMember = memberEntry(field, planner);
  return (input, frame, key) => {
    frame.run.checkDepth(frame.depth + 1);
    if (!hasNamedFields(input)) return reportOnValue(frame, key, NOT_AN_OBJECT, field);
    if (frame.instance === undefined) return enterMember(input, frame, key, undefined, frame.mode);
    const anyMember = shapeFor(planner, targetOf(field)!, frame.run);
    return storedObjectsAt(frame).enterChild(field, anyMember, input, frame, key, (stored, mode) =>
      enterMember(input, frame, key, stored, mode),
    );
  };
}

/** Enters a class that stands for one of several. */
export function unionEntry(shape: Shape, planner: Planner): Enter {
  const enterMember = memberEntry(shape.union!, planner);
  return (given, run, parent, key, instance, mode) => {
    const input = isFormContainer(given)
      ? new FormReader(run.environment, run.options.action).read(given, shape, false)
      : given;
    const frame = new Frame(run, parent, key, shape, input, instance, mode, {});
    return hasNamedFields(input)
      ? enterMember(input, frame, undefined, instance, mode)
      : report(frame, undefined, NOT_AN_OBJECT);
  };
}

function memberEntry(field: BoundField, planner: Planner): EnterMember {
  const { discriminator } = field.type as UnionType;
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

  return (input, frame, key, stored, mode) => {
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
      const [parent, ownKey] = key === undefined ? [frame.parent, frame.key] : [frame, key];
      const member = field.targets.get(tag)!;
      // The call's `fields` and `exclude` narrow only the top level.
      const shape = parent?.owner ? shapeFor(planner, member, run) : environment.shapes.forCall(member, run.options);
      const node = formNodeOf(input);
      let typed = node
        ? new FormReader(environment, run.options.action).object(node, shape, (parent?.depth ?? 0) + 1)
        : input;
      const mayReject = mode & REJECTS_UNKNOWN || shape.meta.unknown === 'reject' || shape.plugin;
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
      return planner.entryOf(shape, environment).enter(typed, run, parent, ownKey, stored, mode);
    });
  };
}

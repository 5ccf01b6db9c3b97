import { Frame, REJECTS_UNKNOWN, type Enter } from '../../core/engine/frame';
import { report } from '../../core/engine/report';
import type { Run } from '../../core/engine/run';
import { trace } from '../../core/engine/steps/compose';
import { NOT_AN_OBJECT } from '../../core/engine/steps/nested';
import type { Planner } from '../../core/engine/steps/planner';
import { isFormContainer } from '../../core/forms/form-reader';
import { ownFieldsOf, type BoundField, type Shape } from '../../core/plan/shape';
import { hasNamedFields, setOwn, type Row } from '../../core/support/objects';
import { after, Signal } from '../../core/support/signal';
import type { PropertyRules } from '../constraints/property-rules';
import type { Options } from '../options';
import { builderIn } from '../transform/builder';
import { adoptPrebuilt, inputOf } from '../transform/field-previews';
import { Unconvertible } from '../transform/values';
import { formReaderOf } from './form';
import { mixedWalk } from './mixed-class';
import { nestedCheck, type EnterBuilt, type PluginEnter } from './nested';
import { plainWalk } from './plain-class';
import { PropertyCheck } from './property-check';
import { Sweeper } from './unknown-keys';

/**
 * Validates the objects of a claimed class in class-validator's two passes. The first builds the instance and all that
 * it holds, and the second checks them, so that each constraint sees the whole object transformed.
 */
export function enterOf(
  declared: Shape,
  planner: Planner,
  rules: ReadonlyMap<string, PropertyRules>,
  options: Options,
): PluginEnter {
  const { environment } = planner;
  const shape = asWalked(declared);
  const { dto, Blank, meta } = shape;
  const standIns = shape.plugin!.properties;
  const checks = shape.fields.flatMap((field) => {
    const own = field.readsInput && standIns.has(field.property) ? rules.get(field.property) : undefined;
    return own
      ? new PropertyCheck(own, field, own.nested && nestedCheck(dto, own, field, planner, options), options)
      : [];
  });
  const guarded = [...checks, ...ownFieldsOf(shape)].map(({ property }) => property);
  const keys = new Map([...standIns].map((property) => [property, declared.declared.get(property)!.key]));
  const sweeper = new Sweeper(shape, guarded, keys, options);
  const { prepare, walk } = shape.plugin!.hasOwnRules
    ? mixedWalk(shape, planner, rules, checks, sweeper, options)
    : { prepare: undefined, walk: plainWalk(checks, sweeper, environment.compile) };
  const build = builderIn(environment, options.transformOptions).buildOf(dto);
  const readForm = formReaderOf(shape, environment);
  const isTransformed = shape.fields.some(
    (field) => standIns.has(field.property) && field.transformation.toClass.length > 0,
  );

  function buildAndWalk(input: unknown, frame: Frame): unknown {
    if (!hasNamedFields(input)) return report(frame, undefined, NOT_AN_OBJECT, frame.parent?.fieldAt(frame.key));
    try {
      frame.data = frame.input instanceof dto ? copyOf(input, new Blank()) : build(input, frame.run, frame.depth);
    } catch (error) {
      if (error instanceof Unconvertible) return report(frame, undefined, error.problem, undefined, error.path);
      throw error;
    }
    if (isTransformed) trace(0, 'class-transformer', frame.data, frame, undefined);
    return walk(frame);
  }

  /** `object` is there if the parent's first pass has built it. */
  function start(frame: Frame, object: Row | undefined): unknown {
    if (!prepare) return object ? walk(frame) : buildAndWalk(frame.input, frame);
    return after(prepare(frame.input, frame, undefined), (input) => {
      if (input instanceof Signal) return input;
      frame.prepared = input;
      return object && !shape.prepare ? walk(frame) : buildAndWalk(input, frame);
    });
  }

  // The call's `unknown` wins over the class's, and that over its parent's.
  const modeIn = (run: Run, mode: number): number =>
    meta.unknown === undefined || run.options.unknown
      ? mode
      : (mode & ~REJECTS_UNKNOWN) | (meta.unknown === 'reject' ? REJECTS_UNKNOWN : 0);

  const enter: Enter = (given, run, parent, key, instance, mode) => {
    if (parent === undefined && adoptPrebuilt(given, run))
      return built(given, inputOf(given, run) ?? given, run, parent, key, instance, mode);
    const isForm = isFormContainer(given) || (parent === undefined && run.options.form);
    const input = isForm ? readForm(given, run) : given;
    return start(new Frame(run, parent, key, shape, input, instance, modeIn(run, mode), NOT_BUILT), undefined);
  };
  const built: EnterBuilt = (object, input, run, parent, key, instance, mode) =>
    start(new Frame(run, parent, key, shape, input, instance, modeIn(run, mode), object), object);
  return Object.assign(enter, { built });
}

const NOT_BUILT: Row = Object.freeze({});

/** The shape as frames see it: class-validator reports by property, and its constraints are not run as rules. */
function asWalked(shape: Shape): Shape {
  const adapt = (field: BoundField): BoundField => ({
    ...field,
    rules: field.rules.filter((rule) => !('ask' in rule)),
    ...(shape.plugin!.properties.has(field.property) && { key: field.property, makeDefault: undefined }),
  });
  const declared = new Map([...shape.declared].map(([property, field]) => [property, adapt(field)]));
  return { ...shape, fields: shape.fields.map(adapt), declared };
}

/** An instance that is given as input is transformed already. It is copied, since validation may remove keys. */
function copyOf(instance: Row, copy: Row): Row {
  for (const key of Object.keys(instance)) setOwn(copy, key, instance[key]);
  return copy;
}

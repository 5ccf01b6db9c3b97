import type { Info, RuleClass } from '../../contracts/info';
import { DefinitionError } from '../../errors/definition-error';
import { Problem } from '../../errors/problem';
import { ValidationError } from '../../errors/validation-error';
import type { BoundField, BoundRule, Hook, Shape } from '../../plan/shape';
import { getOrCreate, isRecord, isThenable, setOwn, type Row } from '../../support/objects';
import { after, Pending } from '../../support/signal';
import { kindOf } from '../../support/values';
import type { Frame, Key, ValueStep } from '../frame';
import { FrameInfo } from '../frame-info';
import { reportOnValue, reportThrown, type Blame } from '../report';
import type { Run } from '../run';
import { trace, type Phase } from './compose';
import { keepInput } from '../returned-data';

type UserFunction = (this: unknown, value: unknown, info: Info) => unknown;

/** Gives what a user's function returns, or the `ValidationError` that it throws. Any other exception propagates. */
function invoke(label: string, run: UserFunction, self: unknown, value: unknown, frame: Frame, key: Key): unknown {
  let returned: unknown;
  try {
    returned = run.call(self, value, new FrameInfo(frame, key));
  } catch (error) {
    return asRefusal(error);
  }
  return awaited(returned, label, frame);
}

function awaited(returned: unknown, label: string, { run }: Frame): unknown {
  return isThenable(returned) ? run.await(returned, label, asRefusal) : returned;
}

export function asRefusal(error: unknown): ValidationError {
  if (error instanceof ValidationError) return error;
  throw error;
}

/** Calls a user's function for a value: a default, a scope, a conversion. A refusal is reported, and gives `FAILED`. */
export function callForValue(label: string, run: UserFunction, field?: BoundField): ValueStep {
  return (value, frame, key) =>
    after(invoke(label, run, undefined, value, frame, key), (returned) =>
      returned instanceof ValidationError ? reportThrown(frame, key, returned, { field }) : returned,
    );
}

/** The step of a `@ValidateWith` rule, on a field or on a class. */
export function ruleStep(phase: Phase, owner: string, bound: BoundRule, field?: BoundField): ValueStep {
  const { rule, name, message, code = 'invalid' } = bound;
  const label = `${owner}: the rule "${name}"`;
  const blame: Blame = { field, isRule: true, code, message };

  function judge(verdict: unknown, value: unknown, frame: Frame, key: Key): unknown {
    if (verdict === true || verdict === undefined) return value;
    if (verdict instanceof Pending) return verdict.chain((late) => judge(late, value, frame, key));
    if (verdict instanceof ValidationError) return reportThrown(frame, key, verdict, blame);
    const text = message ?? (typeof verdict === 'string' && verdict !== '' ? verdict : undefined);
    return reportOnValue(frame, key, new Problem(code, code, undefined, text), field);
  }

  const ask: ValueStep = isRuleClass(rule)
    ? (value, frame, key) =>
        after<{ validate: UserFunction }>(instanceOf(rule, frame.run, label), (instance) =>
          invoke(label, instance.validate, instance, value, frame, key),
        )
    : (value, frame, key) => invoke(label, rule as UserFunction, undefined, value, frame, key);

  return (value, frame, key) => {
    const answers = frame.notes?.answers;
    const verdict = answers?.length ? awaited(answers.shift(), label, frame) : ask(value, frame, key);
    return trace(phase, name, verdict === true ? value : judge(verdict, value, frame, key), frame, key);
  };
}

export function isRuleClass(rule: object): rule is RuleClass {
  const { prototype } = rule as { prototype?: Row };
  return typeof prototype?.validate === 'function' || /^class\b/.test(Function.prototype.toString.call(rule));
}

const ruleInstances = (): Map<RuleClass, unknown> => new Map();

function instanceOf(rule: RuleClass, run: Run, label: string): unknown {
  const instances = run.use(ruleInstances);
  const { resolve } = run.environment;
  const built = getOrCreate(instances, rule, () => (resolve ? resolve(rule) : new rule()));
  return after(isThenable(built) ? run.await(built, `${label}: its resolve`) : built, (instance) => {
    if (typeof (instance as Row | undefined)?.validate !== 'function') {
      throw new DefinitionError(`${label} has no validate(value, info) method. Add one, or check the resolve setting.`);
    }
    instances.set(rule, instance);
    return instance;
  });
}

/** The step of a hook, which keeps the value by returning nothing. `accept` vets what it returns instead. */
function hookStep(
  phase: Phase,
  owner: string,
  hook: Hook,
  selfOf: (frame: Frame) => unknown,
  accept: (returned: unknown, value: unknown, refuse: () => never) => unknown,
  field?: BoundField,
): ValueStep {
  const label = `${owner}.${hook.name}`;
  return (value, frame, key) => {
    const outcome = after(invoke(label, hook.run, selfOf(frame), value, frame, key), (returned) => {
      if (returned === undefined) return value;
      if (returned instanceof ValidationError) return reportThrown(frame, key, returned, { field });
      return accept(returned, value, () => {
        throw new DefinitionError(
          `${label} returned ${kindOf(returned)}. A hook returns the new value or nothing, and fails by throwing a ValidationError.`,
        );
      });
    });
    return trace(phase, hook.name, outcome, frame, key);
  };
}

export function prepareStep({ dto, prepare }: Shape): ValueStep | undefined {
  const accept = (returned: unknown, input: unknown, refuse: () => never): unknown =>
    typeof returned === 'boolean' && returned !== input ? refuse() : returned;
  if (!prepare) return undefined;
  const step = hookStep(0, dto.name, prepare, () => dto, accept);
  // A save may validate again, and `prepare` may change its input in place.
  return (input, frame, key) => {
    if (isForSaving(frame)) keepInput(input, frame.run);
    return step(input, frame, key);
  };
}

function isForSaving(frame: Frame | undefined): boolean {
  return frame !== undefined && (Boolean(frame.shape?.isSaveable) || isForSaving(frame.parent));
}

export function fieldHookStep({ dto }: Shape, field: BoundField): ValueStep | undefined {
  const accept = (returned: unknown, value: unknown, refuse: () => never): unknown =>
    typeof returned === 'boolean' && typeof value !== 'boolean' && !mayBeBoolean(field) ? refuse() : returned;
  return field.hook && hookStep(2, dto.name, field.hook, (frame) => frame.data, accept, field);
}

function mayBeBoolean({ type }: BoundField): boolean {
  if (type.kind !== 'scalar') return ['json', 'hidden', 'composite'].includes(type.kind);
  const schema = type.jsonSchema('input');
  return (
    schema.type === 'boolean' || (Array.isArray(schema.enum) && schema.enum.some((one) => typeof one === 'boolean'))
  );
}

export function objectHookStep({ dto, hook, Blank }: Shape): ValueStep | undefined {
  function accept(returned: unknown, _data: unknown, refuse: () => never): unknown {
    if (!isRecord(returned)) refuse();
    if (returned instanceof dto) return returned;
    // `{ ...data, slug }` is the natural thing to return, and `data` must still be an instance.
    const data = new Blank();
    for (const [key, value] of Object.entries(returned)) if (value !== undefined) setOwn(data, key, value);
    return data;
  }
  return hook && hookStep(4, dto.name, hook, (frame) => frame.data, accept);
}

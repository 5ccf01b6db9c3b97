import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import { checksOnce } from '../../core/engine/phases';
import { pipe, trace, type Phase } from '../../core/engine/steps/compose';
import { callForValue } from '../../core/engine/steps/user-code';
import { problem, type Problem } from '../../core/errors/problem';
import type { BoundField, BoundUnique, Shape } from '../../core/plan/shape';
import { getOrCreate } from '../../core/support/objects';
import { after, FAILED, Signal } from '../../core/support/signal';
import { readPlainValues, readUniqueScope } from '../scopes/conditions';
import { scopeStep } from '../scopes/in-validation';
import { UNRESTRICTED, type Restriction } from '../scopes/restriction';
import { identityOfKey } from './loader';
import { matchedObjectAt } from './shared-rows';
import { askLookup } from './unique-by-lookup';
import { UniqueCheck, type UniqueRule } from './unique-check';
import { askStore } from './unique-in-store';
import { completeKey } from './unique-key';

/** The identity of the value that each rule has last seen in each object. */
const seenValues = (): Map<BoundUnique, Map<Frame, string>> => new Map();
const noneSeen = (): Map<Frame, string> => new Map();

/** Notes the values, and tells whether they are those that the rule saw last in this object. */
function hasSeen(rule: BoundUnique, values: unknown[], frame: Frame): boolean {
  const seen = getOrCreate(frame.run.use(seenValues), rule, noneSeen);
  const [before, identity] = [seen.get(frame), identityOfKey(values)];
  seen.set(frame, identity);
  return before === identity;
}

const REPEATED = problem('unique.repeat');

export function takenProblem(shape: Shape, rule: BoundUnique): Problem {
  const names = rule.parts.flatMap(({ property }) => (property === undefined ? [] : shape.declared.get(property)!.key));
  return takenUnder(names).withText(rule.message);
}

/** The problem of a value that is taken, given the wire names of the fields that make it up. */
export function takenUnder(names: string[]): Problem {
  return names.length < 2 ? problem('unique') : problem('unique.together', { field_names: names });
}

/**
 * The step of `@Unique`, which is given its field's value, or of `@UniqueTogether`, which is given the data.
 * It asks nothing about a value that it has seen, so it can be run again wherever a hook may have changed that.
 */
export function uniqueStep(phase: Phase, shape: Shape, rule: BoundUnique, field?: BoundField): ValueStep {
  const columns = rule.parts.map(({ column }) => column);
  const [taken, repeated] = [takenProblem(shape, rule), REPEATED.withText(rule.message)];
  const shared: UniqueRule = { rule, field, columns, layout: columns.join(), taken, repeated };
  const isCheckedOnce = checksOnce(shape);
  const readScope =
    rule.scope &&
    (rule.model ? scopeStep(rule.label, rule.model, rule.scope, field, readUniqueScope) : lookupScopeStep(rule, field));

  function ask(values: unknown[], scope: Restriction | Signal, frame: Frame, key: Key): unknown {
    if (scope instanceof Signal) return scope;
    const check = new UniqueCheck(shared, values, scope, frame, key);
    return rule.model ? askStore(check, rule.model) : askLookup(check);
  }

  function checkValues(values: unknown[] | Signal, value: unknown, frame: Frame, key: Key): unknown {
    if (values instanceof Signal) return values;
    if (values.includes(null) || values.includes(undefined)) return value;
    if ((!isCheckedOnce || frame.parent?.owner) && hasSeen(rule, values, frame)) return value;

    const outcome = readScope
      ? after(readScope(undefined, frame, key), (scope: Restriction | Signal) => ask(values, scope, frame, key))
      : ask(values, UNRESTRICTED, frame, key);
    return after(trace(phase, rule.name, outcome, frame, key), (settled) => (settled === FAILED ? FAILED : value));
  }

  return (value, frame, key) => {
    // Whether `matchBy` links a row or makes one depends on a value that is final only in the last phase.
    if (phase < 5 && matchedObjectAt(frame)) return value;
    if (field) return checkValues([value], value, frame, key);
    return after(completeKey(rule, frame), (values: unknown[] | Signal) => checkValues(values, value, frame, key));
  };
}

/** With a `lookup` there is no model to check a condition against, and the scope only sorts the rows into groups. */
function lookupScopeStep({ label, scope }: BoundUnique, field: BoundField | undefined): ValueStep {
  const owner = `${label}: its scope`;
  return pipe(
    callForValue(owner, (_, info) => scope!(info), field),
    (condition) => readPlainValues(condition, owner),
  );
}

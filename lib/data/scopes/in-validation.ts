// How a validation asks the resolver. It must not wait where every scope function is synchronous.
import type { RelatedType } from '../../core/contracts/field';
import type { Scope } from '../../core/contracts/info';
import type { Model, RelationInfo } from '../../core/contracts/store';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import type { Run } from '../../core/engine/run';
import { pipe } from '../../core/engine/steps/compose';
import { callForValue } from '../../core/engine/steps/user-code';
import { needStore } from '../../core/plan/environment';
import type { BoundField } from '../../core/plan/shape';
import { after, Signal } from '../../core/support/signal';
import { nameOfModel } from '../../core/support/model-names';
import { readCondition } from './conditions';
import { both, UNRESTRICTED, type Restriction } from './restriction';
import { SCOPES, scopesFor, type CallerScopes } from './scopes';

const resolver = (): { scopes?: CallerScopes } => ({});

/** The scopes of a validation. Its save goes on with the same ones. */
export function scopesOfRun(run: Run, store = run.store!): CallerScopes {
  return (run.use(resolver).scopes ??= scopesFor(run.environment, store, run.options));
}

/** Gives the `Restriction` that the caller is under for a model. `written` is the relation through which its rows would change. */
export function callerScope(run: Run, model: Model, written?: RelationInfo): unknown {
  if (run.environment.scopes.length === 0 && !(written && SCOPES in run.options)) return UNRESTRICTED;
  const scopes = scopesOfRun(run);
  const resolving = written ? scopes.toChange(model, written) : scopes.of(model);
  return resolving instanceof Promise
    ? run.await(resolving, `The scopes setting for ${nameOfModel(model)}`)
    : resolving;
}

/** The step that gives the `Restriction` of a field's or a rule's own scope. A `ValidationError` from it goes to the field. */
export function scopeStep(
  label: string,
  model: Model,
  scope: Scope | undefined,
  field?: BoundField,
  read = readCondition,
): ValueStep {
  if (!scope) return () => UNRESTRICTED;
  const owner = `${label}: its scope`;
  return pipe(
    callForValue(owner, (_, info) => scope(info), field),
    (condition, { run }) => read(needStore(run.store, label), model, condition, owner),
  );
}

/** Gives the `Restriction` of the rows that a related field may link, or a `Signal`. */
export function linkScopeOf(
  field: BoundField,
  relationAt: (frame: Frame, key: Key) => RelationInfo | undefined,
): (frame: Frame, key: Key) => unknown {
  const { model, scope } = field.type as RelatedType;
  const readOwn = scopeStep(field.label, model!, scope, field);
  return (frame, key) =>
    after(readOwn(undefined, frame, key), (own: Restriction | Signal) => {
      if (own instanceof Signal) return own;
      // A row that holds the foreign key is changed by being listed.
      const relation = SCOPES in frame.run.options ? relationAt(frame, key) : undefined;
      const general = callerScope(frame.run, model!, relation?.heldBy ? relation : undefined);
      return scope ? after(general, (visible: Restriction) => both(own, visible)) : general;
    });
}

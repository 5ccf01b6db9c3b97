import type { Match, Model } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { problem, type Problem } from '../../core/errors/problem';
import { readPlainValues, readUniqueScope } from '../scopes/conditions';
import { keysWithin, type Restriction } from '../scopes/restriction';
import { isSameModel } from '../scopes/scopes';
import { needStore } from '../../core/plan/environment';
import { primaryKeyOf, referenceTo, rowIdentity } from '../../core/plan/keys';
import type { BoundField, BoundUnique, Shape } from '../../core/plan/shape';
import { getOrCreate, getOwn, getPath, isDate, isIterable, isRecord, isThenable } from '../../core/support/objects';
import { after, FAILED, Signal } from '../../core/support/signal';
import { identityOf } from '../../core/support/values';
import type { Frame, Key, ValueStep } from '../../core/engine/frame';
import { FrameInfo } from '../../core/engine/frame-info';
import { findInStore, identityOfPredicate, Loader, loaderFor } from './loader';
import { scopeStep } from '../scopes/in-validation';
import { report } from '../../core/engine/report';
import { comparePositions } from '../../core/engine/scheduler';
import { pipe, trace, type Phase } from '../../core/engine/steps/compose';
import { callForValue } from '../../core/engine/steps/user-code';
import { NewParent, completeKey } from './unique-key';

/** One rule's question about one row. */
interface Check {
  rule: BoundUnique;
  values: unknown[];
  scope: Restriction;
  frame: Frame;
  key: Key;
  refuse: (isRepeat: boolean) => Signal;
}

/** The first row of the input to have each value, per model or lookup. */
const claims = (): Map<unknown, Map<string, Check>> => new Map();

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
  const taken = takenProblem(shape, rule);
  const repeated = REPEATED.withText(rule.message);
  const readScope =
    rule.model || !rule.scope
      ? scopeStep(rule.label, rule.model!, rule.scope, field, readUniqueScope)
      : lookupScopeStep(rule, field);

  return (value, frame, key) =>
    after(field ? [value] : completeKey(rule, frame), (values: unknown[] | Signal) => {
      if (values instanceof Signal) return values;
      if (values.some((part) => part === null || part === undefined)) return value;
      const checked = (frame.note().checked ??= new Map<object, string>());
      const identity = identityOf(values);
      if (checked.get(rule) === identity) return value;
      checked.set(rule, identity);

      const refuse = (isRepeat: boolean): Signal => report(frame, key, isRepeat ? repeated : taken, field);
      const outcome = after(readScope(undefined, frame, key), (scope: Restriction | Signal) => {
        if (scope instanceof Signal) return scope;
        const check = { rule, values, scope, frame, key, refuse };
        return rule.model ? askStore(check, rule.model) : askLookup(check);
      });
      return after(trace(phase, rule.name, outcome, frame, key), (settled) => (settled === FAILED ? FAILED : value));
    });
}

/** With a `lookup` there is no model to check a condition against, and the scope only sorts the rows into groups. */
function lookupScopeStep({ label, scope }: BoundUnique, field: BoundField | undefined): ValueStep {
  const owner = `${label}: its scope`;
  return pipe(
    callForValue(owner, (_, info) => scope!(info), field),
    (condition) => readPlainValues(condition, owner),
  );
}

function askStore(check: Check, model: Model): unknown {
  const { rule, scope, frame, key } = check;
  const store = needStore(frame.run.store, `${rule.label}: @${rule.name}`);
  const { relations, primaryKey } = store.describe(model);
  const own = Object.fromEntries(rule.parts.map(({ column }, index) => [column, check.values[index]]));
  const {
    keys: [values],
    predicate,
  } = keysWithin(store, scope, [own]);
  if (!values) return true;
  for (const [column, value] of Object.entries(values)) {
    const relation = getOwn(relations, column);
    if (relation && isRecord(value) && !(value instanceof NewParent))
      values[column] = referenceTo(value, relation.references ?? primaryKeyOf(store, relation.model));
  }
  const columns = rule.parts.map(({ column }) => column);
  const ignoreCase = rule.caseInsensitive ? columns.filter((column) => typeof values[column] === 'string') : [];
  const claimAs = (identity?: string): unknown => {
    const folded = Object.entries(values).map(([column, value]) =>
      ignoreCase.includes(column) ? lowerCase(value) : value,
    );
    const within = predicate ? identityOfPredicate(predicate) : '';
    return claim(check, model, `${Object.keys(values).join()} ${identity ?? identityOf(folded)}${within}`);
  };
  if (check.values.some((value) => value instanceof NewParent)) return claimAs();

  return findInStore(
    rule.label,
    { model, ignoreCase, purpose: 'unique', ...(predicate && { predicate }) },
    values,
    frame,
    key,
    (match: Match) => {
      const isTaken = match.rows.some((row) => !isOwnRow(check, model, rowIdentity(row, primaryKey), primaryKey));
      return isTaken ? check.refuse(false) : claimAs(match.identity);
    },
  );
}

/** Whether a stored row is the one being updated, or a sibling that this input replaces. */
function isOwnRow(check: Check, model: Model, identity: string | undefined, primaryKey: string[]): boolean {
  const { frame, rule } = check;
  const list = frame.parent;
  if (list?.fieldAt(frame.key)?.options.orphans === 'delete' && list.notes?.stored?.has(identity)) return true;

  // The rule of an embedded column stands in a nested class, below the row that it belongs to.
  let row = frame;
  const levels =
    rule.parts[0].column.split('.').length -
    (frame.fieldAt(check.key)?.source ?? rule.parts[0].column).split('.').length;
  for (let level = 0; level < levels && row.parent; level++) row = row.parent;
  while (row.parent?.shape && row.parent.instance === row.instance && !row.shape?.model) row = row.parent;

  const { instance, shape } = row;
  if (
    !instance ||
    !(shape?.model === undefined || isSameModel(frame.run.store!, shape.model, model) || isInstance(instance, model))
  )
    return false;
  const ownIdentity = rowIdentity(instance, primaryKey);
  return ownIdentity === undefined ? isUnchanged(check) : ownIdentity === identity;
}

function isInstance(object: object, model: Model): boolean {
  return typeof model === 'function' && object instanceof model;
}

/** Whether the stored object has these very values, in this scope. */
function isUnchanged({ rule, values, scope, frame: { instance } }: Check): boolean {
  if (!instance) return false;
  const stored = rule.parts.map(({ column }) => getPath(instance, column));
  const staysInScope = Object.entries(scope.values).every(([column, value]) => {
    const current = getPath(instance, column);
    return current === undefined || identityOf(current) === identityOf(value);
  });
  return staysInScope && foldedIdentity(rule, stored) === foldedIdentity(rule, values);
}

function askLookup(check: Check): unknown {
  const { rule, values, scope, frame, key } = check;
  const identity = foldedIdentity(rule, values);
  const scopeIdentity = identityOf(scope.values);
  const settle = (isTaken: unknown): unknown =>
    isTaken ? check.refuse(false) : claim(check, rule, scopeIdentity + identity);
  if (isUnchanged(check)) return settle(false);

  const label = `${rule.label}: the lookup of @${rule.name}`;
  const isSingle = rule.name === 'Unique';
  const load = (asked: unknown[][], first: { frame: Frame; key: Key }): unknown => {
    const mark = (taken: unknown): boolean[] => {
      if (!isIterable(taken)) throw new DefinitionError(`${label} must return a list of the values that are taken.`);
      const returned = [...taken];
      // Rows in place of their values would match nothing, and so let every value pass.
      if (returned.some((one) => (isSingle ? isRecord(one) && typeof asked[0][0] !== 'object' : !Array.isArray(one)))) {
        throw new DefinitionError(`${label} returned rows. Return the values that are taken, as they were given.`);
      }
      const identities = new Set(returned.map((one) => foldedIdentity(rule, isSingle ? [one] : (one as unknown[]))));
      return asked.map((one) => identities.has(foldedIdentity(rule, one)));
    };
    const taken = rule.lookup!(
      isSingle ? asked.map(([one]) => one) : [...asked],
      new FrameInfo(first.frame, first.key),
    );
    return isThenable(taken) ? taken.then(mark) : mark(taken);
  };
  const loader = loaderFor<unknown[]>(frame.run, rule, scopeIdentity, () => new Loader(frame.run, label, load));
  return after(loader.ask(identity, values, frame, key), settle);
}

function foldedIdentity(rule: BoundUnique, values: unknown[]): string {
  // A related object stands for its row, however often it was fetched.
  const plain = values.map((value) => (isRecord(value) && !isDate(value) ? (value.id ?? value) : value));
  return identityOf(rule.caseInsensitive ? plain.map(lowerCase) : plain);
}

function lowerCase(value: unknown): unknown {
  return typeof value === 'string' ? value.toLowerCase() : value;
}

/** Reports a repeat within the input on the later row, even if that one got here first. */
function claim(check: Check, subject: unknown, identity: string): unknown {
  const holders = getOrCreate(check.frame.run.use(claims), subject, () => new Map<string, Check>());
  const holder = holders.get(identity);
  if (holder && (holder.frame !== check.frame || holder.key !== check.key)) {
    if (comparePositions(holder.frame.positionOf(holder.key), check.frame.positionOf(check.key)) < 0)
      return check.refuse(true);
    holder.refuse(true);
  }
  holders.set(identity, check);
  return true;
}

import { FrameInfo } from '../../core/engine/frame-info';
import { DefinitionError } from '../../core/errors/definition-error';
import { isIterable, isRecord, isThenable } from '../../core/support/objects';
import { identityOf } from '../../core/support/values';
import { Loader, loaderFor, type Place } from './loader';
import { foldedIdentity, type UniqueCheck } from './unique-check';

/** Asks the rule's own `lookup` function. */
export function askLookup(check: UniqueCheck): unknown {
  const { values, scope, frame, key } = check;
  const { rule } = check.of;
  const identity = foldedIdentity(rule, values);
  const scopeIdentity = identityOf(scope.values);
  const settle = (isTaken: unknown): unknown =>
    isTaken ? check.refuse(check.of.taken) : check.claim(rule, scopeIdentity, identity);
  if (check.isUnchanged) return settle(false);

  const label = `${rule.label}: the lookup of @${rule.name}`;
  const isSingle = rule.name === 'Unique';
  const load = (asked: unknown[][], first: Place): unknown => {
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
  return loader.ask(identity, values, frame, key, settle);
}

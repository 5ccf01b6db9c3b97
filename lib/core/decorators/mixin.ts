import { defineOwn, isThenable, lineageOf, type Class, type Row } from '../support/objects';

type Hook = (this: unknown, value: unknown, ...rest: unknown[]) => unknown;

const NOT_COPIED: PropertyKey[] = ['constructor', 'prototype', 'name', 'length', '_OPENAPI_METADATA_FACTORY'];

/**
 * A new class with the methods and static members of `sources`, and those of their initial values that `keeps` allows.
 * It does not extend them, since it could extend only one and would inherit the fields that it is meant to lose.
 */
export function mixin(name: string, sources: Class[], keeps: (property: string) => boolean): Class {
  class Mixed {
    constructor() {
      for (const source of sources) {
        for (const [key, value] of Object.entries(new (source as new () => object)())) {
          if (value !== undefined && keeps(key)) defineOwn(this, key, value);
        }
      }
    }
  }
  Object.defineProperty(Mixed, 'name', { value: name });
  copyMembers(Mixed, sources.map(lineageOf), /^(?:prepare|represent)$/);
  const prototypesOf = (source: Class): object[] => lineageOf(source).map((type) => type.prototype as object);
  copyMembers(Mixed.prototype, sources.map(prototypesOf), /^validate/);
  return Mixed;
}

/** Where two sources have a hook of one name, both run, so that neither's check is lost. */
function copyMembers(target: object, lineages: object[][], hookName: RegExp): void {
  for (const lineage of lineages) {
    const members = Object.assign({}, ...lineage.map(Object.getOwnPropertyDescriptors)) as PropertyDescriptorMap;
    for (const [key, member] of Object.entries(members)) {
      if (NOT_COPIED.includes(key)) continue;
      const earlier = hookName.test(key) ? (target as Row)[key] : undefined;
      const isSecondHook =
        typeof earlier === 'function' && typeof member.value === 'function' && earlier !== member.value;
      Object.defineProperty(
        target,
        key,
        isSecondHook ? { ...member, value: inTurn(earlier as Hook, member.value as Hook) } : member,
      );
    }
  }
}

function inTurn(first: Hook, second: Hook): Hook {
  const onResult = (result: unknown, next: (value: unknown) => unknown): unknown =>
    isThenable(result) ? result.then(next) : next(result);
  return function (value, ...rest) {
    return onResult(first.call(this, value, ...rest), (replaced) => {
      // A verdict in place of a value is passed on, for the engine to report.
      if (typeof replaced === 'boolean' && typeof value !== 'boolean') return replaced;
      const current = replaced === undefined ? value : replaced;
      return onResult(second.call(this, current, ...rest), (last) => (last === undefined ? replaced : last));
    });
  };
}

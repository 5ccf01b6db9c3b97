// `serializeAsync` must leave the caller's objects alone, so it puts loaded relations on shallow copies of them.
import { DefinitionError } from '../../core/errors/definition-error';
import { defineOwn, getOrCreate, type Row } from '../../core/support/objects';
import { sideTable } from '../../core/support/side-table';

const originals = sideTable<Row>();
const forwardingPrototypes = new WeakMap<object, object>();

/** What engines and compilers say when a member with a `#` is read from another object. */
const PRIVATE_ACCESS = /private (?:member|field|method|accessor)|Receiver must be an instance of/i;

export function originalOf(object: Row): Row {
  return originals.get(object) ?? object;
}

/** A writable copy with the same own properties, getters and methods. */
export function standInFor(original: Row): Row {
  const prototype = Object.getPrototypeOf(original) as object | null;
  const standIn = Object.create(prototype && forwardingPrototypeOf(prototype)) as Row;
  for (const key of Reflect.ownKeys(original)) {
    const own = Object.getOwnPropertyDescriptor(original, key)!;
    // A proxy, such as a row of an extended Prisma client, may describe a property without its value.
    if (own.get || own.set) Object.defineProperty(standIn, key, { ...own, configurable: true });
    else if (own.enumerable && !(key in standIn)) standIn[key as string] = original[key as string];
    else
      Object.defineProperty(standIn, key, {
        ...own,
        value: original[key as string],
        writable: true,
        configurable: true,
      });
  }
  originals.set(standIn, originalOf(original));
  return standIn;
}

/** Private members cannot be copied, so a getter or method that reads one is run on the original instead. */
function forwardingPrototypeOf(prototype: object): object {
  return getOrCreate(forwardingPrototypes, prototype, () => {
    const members = new Map<string | symbol, PropertyDescriptor>();
    for (let owner = prototype; Object.getPrototypeOf(owner) !== null; owner = Object.getPrototypeOf(owner) as object) {
      for (const key of Reflect.ownKeys(owner))
        if (key !== 'constructor' && !members.has(key)) members.set(key, Object.getOwnPropertyDescriptor(owner, key)!);
    }
    if (members.size === 0) return prototype;
    const forwarding = Object.create(prototype) as object;
    for (const [key, member] of members) Object.defineProperty(forwarding, key, forwarded(prototype, key, member));
    return forwarding;
  });
}

function forwarded(prototype: object, key: string | symbol, member: PropertyDescriptor): PropertyDescriptor {
  function get(this: Row): unknown {
    return runOn(this, (self) => Reflect.get(prototype, key, self));
  }
  function method(this: Row, ...args: unknown[]): unknown {
    return runOn(this, (self) => Reflect.apply(Reflect.get(prototype, key) as () => unknown, self, args));
  }
  if (member.get) return { ...member, get };
  return typeof member.value === 'function' ? { ...member, value: method } : member;
}

function runOn(standIn: Row, run: (self: Row) => unknown): unknown {
  try {
    return run(standIn);
  } catch (error) {
    if (!readsPrivateMember(error) || !originals.get(standIn)) throw error;
  }
  return runOnOriginal(standIn, run);
}

export function readsPrivateMember(error: unknown): boolean {
  const { name, message } = Object(error) as Error;
  return name === 'TypeError' && PRIVATE_ACCESS.test(message);
}

/** The original is lent the stand-in's relations for this one synchronous call, so that no hidden row is seen. */
function runOnOriginal(standIn: Row, run: (self: Row) => unknown): unknown {
  const original = originalOf(standIn);
  const lent: [string, PropertyDescriptor | undefined][] = [];
  try {
    for (const [key, { value }] of Object.entries<{ value?: unknown }>(Object.getOwnPropertyDescriptors(standIn))) {
      const before = Object.getOwnPropertyDescriptor(original, key);
      if (Object.is(before?.value, value)) continue;
      if (before ? before.configurable : Object.isExtensible(original)) {
        lent.unshift([key, before]);
        defineOwn(original, key, value);
      } else if (before?.value !== undefined) {
        throw new DefinitionError(
          `A frozen ${original.constructor.name} with private members cannot be written with its own "${key}". Fetch it without that relation, or do not freeze it.`,
        );
      }
    }
    return run(original);
  } finally {
    for (const [key, before] of lent) {
      if (before) Object.defineProperty(original, key, before);
      else delete original[key];
    }
  }
}

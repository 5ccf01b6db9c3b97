import { getOrCreate, type Row } from '../../core/support/objects';

/** A subclass of the pipe may make new options for each request, so only this many sets are kept. */
const KEPT_SETS = 256;

const numbers = new WeakMap<object, number>();
let nextNumber = 0;

function keyOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(keyOf).join()}]`;
  if (Object(value) === value) return `#${getOrCreate(numbers, value as object, () => nextNumber++)}`;
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/**
 * Makes a value once for each set of options. It goes by their content, since a pipe's options may change between
 * calls and a request-scoped pipe is made anew for each. `create` gets a copy that stays as it is.
 */
export function cachedByOptions<Options extends object, Value>(
  create: (options: Options) => Value,
): (options: Options) => Value {
  const values = new Map<string, Value>();
  return (options) => {
    let key = '';
    for (const name in options) key += `${name}=${keyOf(options[name])};`;
    return getOrCreate(values, key, () => {
      if (values.size >= KEPT_SETS) values.delete(values.keys().next().value!);
      const copy = { ...options } as Row;
      for (const [name, value] of Object.entries(copy)) if (Array.isArray(value)) copy[name] = value.slice();
      return create(copy as Options);
    });
  };
}

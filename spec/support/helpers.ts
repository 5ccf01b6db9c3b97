import { serialize, validateSync, ValidationError } from 'fieldwise';

/** A class with these decorators, for tests that make many. */
export function dtoOf(fields, name = 'Dto') {
  const { [name]: Dto } = { [name]: class {} };
  for (const [property, decorators] of Object.entries(fields)) {
    for (const decorate of [decorators].flat().reverse()) decorate(Dto.prototype, property);
  }
  return Dto;
}

/** Each issue as `path: code`, in order. */
export function codes({ issues }) {
  return issues.map(({ path, code }) => `${path.join('.')}: ${code}`);
}

/** The value that a field makes of an input, or `{ refused: codes }`. */
export function parsed(field, input) {
  const result = validateSync(dtoOf({ v: field }), { v: input });
  return result.valid ? result.data.v : { refused: result.issues.map(({ code }) => code) };
}

export const refused = (...all) => ({ refused: all });

export function written(field, value) {
  return serialize(dtoOf({ v: field }), { v: value }).v;
}

export const pause = (milliseconds = 0) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Seeded and quick by default. `npm run fuzz` sets both variables. */
export const propertyRuns = (quick) => ({
  numRuns: quick * Number(process.env.FIELDWISE_FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FIELDWISE_FUZZ_SEED ?? 20),
});

/** The codes with which a save was refused, or 'saved'. Any other error propagates. */
export const refusalOf = (promise) =>
  promise.then(
    () => 'saved',
    (error) => (error instanceof ValidationError ? codes(error).join() : Promise.reject(error)),
  );

import { inspect } from 'node:util';
import { plainToInstance } from 'class-transformer';
import { validate } from 'class-validator';
import { Validator } from 'fieldwise';
import { classValidator } from 'fieldwise/class-validator';

export const withPlugin = (options = {}, settings = {}) =>
  new Validator({ plugins: [classValidator(options)], ...settings });

/** Through text, since `structuredClone` would give objects of another realm. */
export const copyOf = (input) => JSON.parse(JSON.stringify(input));

/** Text that is the same for equal data of the same classes. */
const pictureOf = (data) => inspect(data, { depth: null, sorted: true });

function flatten(errors, above = []) {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = property === undefined ? above : [...above, property];
    const own = Object.entries(constraints).map(([code, message]) => `${path.join('.')} ${code}: ${message}`);
    return [...own, ...flatten(children, path)];
  });
}

/** What the two real libraries answer. */
export async function theirAnswer(dto, input, { transformOptions, ...options } = {}) {
  const data = plainToInstance(dto, copyOf(input), transformOptions);
  const errors = flatten(await validate(data, { whitelist: true, forbidUnknownValues: false, ...options }));
  // A nested object is checked once for each ancestor that asks for it.
  return errors.length > 0 ? { errors: [...new Set(errors)].sort() } : { data: pictureOf(data) };
}

/** Our answer in the same form. The input must come out unchanged. */
export async function ourAnswer(validator, dto, input) {
  const given = copyOf(input);
  const { valid, data, issues } = await validator.validate(dto, given);
  expect(given).toEqual(input);
  const placeOf = (path) => path.filter((key) => key !== 'non_field_errors').join('.');
  const errors = issues.map(({ path, code, message }) => `${placeOf(path)} ${code}: ${message}`);
  return valid ? { data: pictureOf(data) } : { errors: errors.sort() };
}

export async function expectAgreement(dto, inputs, options = {}) {
  const validator = withPlugin(options);
  for (const input of inputs)
    expect([input, await ourAnswer(validator, dto, input)]).toEqual([input, await theirAnswer(dto, input, options)]);
}

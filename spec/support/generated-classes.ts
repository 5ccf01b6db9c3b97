import fc from 'fast-check';
import * as f from 'fieldwise';
import { z } from 'zod';

const DATES = fc
  .date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true })
  .map((date) => date.toISOString());
const word = fc.stringMatching(/^[a-z]{2,8}$/);
const json = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)) ?? 0);

/** Each is a way to make a field, and valid input for it. */
const SCALARS = [
  [
    (o) => f.CharField({ maxLength: 12, ...o }),
    fc.oneof(
      word,
      word.map((text) => ` ${text}😀 `),
      fc.nat(),
    ),
  ],
  [(o) => f.CharField({ allowBlank: true, minLength: 2, ...o }), fc.oneof(word, fc.constant(''))],
  [f.EmailField, word.map((name) => `${name}@example.org`)],
  [f.SlugField, word],
  [f.URLField, word.map((path) => `https://example.org/${path}`)],
  [(o) => f.RegexField(/^[a-z]+$/g, o), word],
  [f.IPAddressField, fc.oneof(fc.ipV4(), fc.ipV6())],
  [f.UUIDField, fc.uuid().map((id) => id.toUpperCase())],
  [(o) => f.IntegerField({ minValue: 0, ...o }), fc.oneof(fc.nat(), fc.nat().map(String))],
  [f.FloatField, fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)],
  [f.BigIntegerField, fc.bigInt().map(String)],
  [(o) => f.DecimalField({ maxDigits: 12, decimalPlaces: 2, ...o }), fc.integer().map((cents) => cents / 100)],
  [f.BooleanField, fc.constantFrom(true, false, 'yes', 0)],
  [f.DateField, DATES.map((text) => text.slice(0, 10))],
  [f.TimeField, DATES.map((text) => text.slice(11, -1))],
  [f.DateTimeField, DATES],
  [f.DurationField, fc.integer().map((milliseconds) => milliseconds / 1000)],
  [(o) => f.DurationField({ format: 'iso-8601', ...o }), fc.integer().map((milliseconds) => milliseconds / 1000)],
  [(o) => f.ChoiceField([1, 'two', [3, 'Three']], o), fc.constantFrom(1, '1', 'two', 3)],
  [(o) => f.MultipleChoiceField(['a', 'b'], o), fc.array(fc.constantFrom('a', 'b'))],
  [f.JSONField, json],
  [(o) => f.CharField({ normalize: 'NFKC', case: 'upper', ...o }), word.map((text) => `${text}ｅ\u0301`)],
  [(o) => f.IntegerField({ convert: false, ...o }), fc.integer()],
  [(o) => f.DecimalField({ convert: false, decimalPlaces: 1, ...o }), fc.nat().map(String)],
  [(o) => f.UUIDField({ version: 4, ...o }), fc.uuid({ version: 4 })],
  [(o) => f.URLField({ requireTld: false, ...o }), word.map((host) => `http://${host}:80`)],
  [(o) => f.DateTimeField({ requireOffset: true, ...o }), DATES],
  [
    (o) => f.ListField(f.SlugField(), { separator: ',', unique: true, ...o }),
    fc.uniqueArray(word, { maxLength: 3 }).chain((words) => fc.constantFrom(words, words.join())),
  ],
  [
    (o) => f.DictField(f.IntegerField(), { key: f.SlugField({ case: 'upper' }), ...o }),
    fc.dictionary(word, fc.nat(), { maxKeys: 2 }),
  ],
  [(o) => f.SchemaField(z.object({ n: z.number() }), o), fc.record({ n: fc.nat() })],
];

const NAMES = ['alpha', 'betaGamma', 'delta', 'it\'s "odd"', 'back\\slash', 'line\nbreak', 'toString', '__proto__'];

function fieldArbitrary(depth) {
  const scalar = fc.constantFrom(...SCALARS).map(([make, valid]) => ({ make: (options) => make(options), valid }));
  if (depth === 0) return scalar;
  const inner = fieldArbitrary(depth - 1);
  const object = objectArbitrary(depth - 1);
  const few = { maxLength: 3 };
  const nested = (recipe, many) => (options, decorate) => {
    const Inner = recipe.build(decorate);
    return f.NestedField(() => Inner, { many, ...options });
  };
  return fc.oneof(
    { weight: 6, arbitrary: scalar },
    inner.map(({ make, valid }) => ({
      make: (options, decorate) => f.ListField(make({}, decorate), options),
      valid: fc.array(valid, few),
    })),
    inner.map(({ make, valid }) => ({
      make: (options, decorate) => f.DictField(make({}, decorate), options),
      valid: fc.dictionary(word, valid, { maxKeys: 2 }),
    })),
    fc.tuple(inner, scalar).map((parts) => ({
      make: (options, decorate) =>
        f.TupleField(
          parts.map(({ make }) => make({}, decorate)),
          options,
        ),
      valid: fc.tuple(...parts.map(({ valid }) => valid)),
    })),
    object.map((recipe) => ({
      make: (options, decorate) =>
        f.AnyOfField([f.IntegerField(), nested(recipe, false)({}, decorate), f.EmailField()], options),
      valid: fc.oneof(
        fc.nat(),
        recipe.valid,
        word.map((name) => `${name}@example.org`),
      ),
    })),
    object.map((recipe) => ({ make: nested(recipe, false), valid: recipe.valid })),
    object.map((recipe) => ({ make: nested(recipe, true), valid: fc.array(recipe.valid, few) })),
    fc.tuple(fc.boolean(), object, object).map(([isClass, ...members]) => ({
      make(options, decorate) {
        const [Left, Right] = members.map((member) => member.build(decorate));
        const definition = { discriminator: 'kind', types: { left: () => Left, right: () => Right } };
        const Either = f.UnionType(definition);
        return isClass ? f.NestedField(() => Either, options) : f.UnionField(definition, options);
      },
      valid: fc.oneof(
        ...members.map(({ valid }, index) => valid.map((value) => ({ ...value, kind: index ? 'right' : 'left' }))),
      ),
    })),
  );
}

function objectArbitrary(depth) {
  const property = fc.record({
    name: fc.constantFrom(...NAMES),
    field: fieldArbitrary(depth),
    presence: fc.constantFrom('required', 'optional', 'nullable', 'conditional'),
    isRenamed: fc.boolean(),
  });
  return fc.uniqueArray(property, { minLength: 1, maxLength: 6, selector: ({ name }) => name }).map((properties) => {
    const wireName = ({ name, isRenamed }) => (isRenamed ? `wire ${name}` : name);
    const objectOf = (valueOf) =>
      fc
        .tuple(...properties.map(valueOf))
        .map((values) =>
          Object.fromEntries(
            values.flatMap((value, index) => (value === undefined ? [] : [[wireName(properties[index]), value]])),
          ),
        );
    const validValue = ({ field, presence }) =>
      presence === 'required' || presence === 'conditional'
        ? field.valid
        : fc.option(field.valid, { nil: presence === 'nullable' ? null : undefined });
    return {
      valid: objectOf(validValue),
      anyInput: objectOf((one) =>
        fc.oneof(
          { weight: 3, arbitrary: validValue(one) },
          fc.option(fc.jsonValue({ maxDepth: 1 }), { nil: undefined }),
        ),
      ),
      /** `decorate` is told of each property, and then of the class. */
      build(decorate = (..._place) => undefined) {
        class Dto {}
        properties.forEach((one, index) => {
          const options = {
            name: wireName(one),
            ...(one.presence === 'conditional'
              ? { requiredIf: (data) => Object.keys(data).length % 2 === 0 }
              : { required: one.presence !== 'optional' }),
            allowNull: one.presence === 'nullable',
          };
          one.field.make(options, decorate)(Dto.prototype, one.name);
          decorate(Dto, one.name, index);
        });
        decorate(Dto);
        return Dto;
      },
    };
  });
}

/** Recipes for classes with every kind of field and some odd keys, with input for each. */
export const classArbitrary = objectArbitrary(2);

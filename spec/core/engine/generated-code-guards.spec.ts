import fc from 'fast-check';
import * as f from 'fieldwise';
import { classArbitrary } from '../../support/generated-classes';
import { codes, dtoOf, propertyRuns } from '../../support/helpers';

const bothWays = (work, settings = {}) =>
  [true, false].map((compile) => work(new f.Validator({ ...settings, compile })));

const UNITS = [...'aZ09-_.@ \t\n\0\x1f\x7f\x85\xa0é\u0301\u200b\u3000\ufeff😀', '\ud83d', '\ude00'];
const text = fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 7 });
const nearly = (...samples) =>
  fc
    .tuple(fc.constantFrom(...samples), fc.nat(40), fc.nat(1), fc.constantFrom('', ...UNITS, ...'2389TF'))
    .map(([sample, at, cut, unit]) => sample.slice(0, at) + unit + sample.slice(at + cut));
const number = fc.oneof(
  fc.integer({ min: -4, max: 4 }),
  fc.constantFrom(-0, 0.5, -2.5, NaN, Infinity, -Infinity, 2 ** 31, 2 ** 53 - 1, 2 ** 53, -(2 ** 53), 1e308),
);
const bounds = (low, high, min, max) =>
  fc
    .record({ [low]: fc.integer({ min, max }), [high]: fc.integer({ min, max }) }, { requiredKeys: [] })
    .filter((given) => !(given[low] > given[high]));
const textOptions = (longest) =>
  fc
    .tuple(
      bounds('minLength', 'maxLength', 0, longest),
      fc.record(
        {
          trimWhitespace: fc.boolean(),
          allowBlank: fc.boolean(),
          normalize: fc.constantFrom('NFC', 'NFKC'),
          case: fc.constantFrom('lower', 'upper'),
        },
        { requiredKeys: [] },
      ),
    )
    .map(([lengths, rest]) => ({ ...lengths, ...rest }));
const choice = (options) => f.ChoiceField([0, 1, '1', 'a', 'é', true], options);

test.each([
  ['CharField', f.CharField, textOptions(6), text],
  ['EmailField', f.EmailField, textOptions(16), nearly('a.b@example.org', 'A@b.co')],
  ['SlugField', f.SlugField, textOptions(6), fc.oneof(text, nearly('a-B_1'))],
  ['IntegerField', f.IntegerField, bounds('minValue', 'maxValue', -3, 3), number],
  ['FloatField', f.FloatField, bounds('minValue', 'maxValue', -3, 3), number],
  ['BooleanField', f.BooleanField, fc.constant({}), fc.oneof(fc.boolean(), number)],
  ['ChoiceField', choice, fc.constant({}), fc.oneof(number, fc.constantFrom('1', 'a', 'A', 'é', 'e\u0301', true))],
  [
    'UUIDField',
    f.UUIDField,
    fc.constantFrom({}, { version: 4 }, { version: [1, 7] }),
    nearly('0b5e7c1a-93f2-4d60-a1c8-5f0e6d7b2a94', '0b5e7c1a-93f2-7d60-c1c8-5f0e6d7b2a94'),
  ],
  [
    'DateField',
    f.DateField,
    fc.constantFrom({}, { inputFormats: ['%Y-%d-%m'] }),
    nearly('2023-02-28', '2024-12-01', '0001-01-30'),
  ],
  [
    'DecimalField',
    f.DecimalField,
    fc.constantFrom({}, { maxDigits: 4, decimalPlaces: 2 }, { decimalPlaces: 0 }, { decimalPlaces: 2, maxValue: 20 }),
    nearly('12.50', '0.00', '-0.00', '7', '-100'),
  ],
])('the guard of a %s accepts nothing that its conversion would refuse or change', (_name, make, options, values) => {
  let accepted = 0;
  fc.assert(
    fc.property(options, fc.boolean(), fc.array(values, { minLength: 30, maxLength: 30 }), (own, convert, inputs) => {
      const Dto = dtoOf({ one: make({ ...own, convert }), all: f.ListField(make({ ...own, convert })) });
      const [generated, walked] = bothWays((validator) =>
        inputs.map((one) => validator.validateSync(Dto, { one, all: [one] })),
      );
      expect(generated).toEqual(walked);
      accepted += generated.filter(({ valid }) => valid).length;
    }),
    propertyRuns(60),
  );
  expect(accepted).toBeGreaterThan(20);
});

test('inlined classes and lists stop at the same limits', () => {
  const stops = new Set();
  const limits = fc.record({
    maxDepth: fc.integer({ min: 1, max: 4 }),
    maxItems: fc.integer({ min: 1, max: 8 }),
    maxErrors: fc.integer({ min: 1, max: 3 }),
  });
  const cases = classArbitrary.chain((recipe) =>
    fc.tuple(fc.constant(recipe), fc.oneof(recipe.valid, recipe.anyInput), limits, fc.boolean()),
  );
  fc.assert(
    fc.property(cases, ([recipe, input, own, many]) => {
      const Dto = recipe.build();
      const [generated, walked] = bothWays(
        (validator) =>
          many ? validator.validateSync(Dto, [input, input], { many }) : validator.validateSync(Dto, input),
        { limits: own },
      );
      expect([generated.issues, generated.errors]).toEqual([walked.issues, walked.errors]);
      stops.add(generated.issues.at(-1)?.code);
    }),
    propertyRuns(400),
  );
  expect([...stops]).toEqual(expect.arrayContaining(['max_depth', 'max_items', 'max_errors']));
});

test.each([
  ['usual', 'abc', 2, []],
  ['converted', ' abc ', '2', []],
  ['refused by a field', '', 2, ['lines.0.sku: blank']],
  ['refused by the second rule', 'abc', 3, ['lines.0.non_field_errors: invalid']],
])('each getter and each rule runs once for input that is %s', (_kind, sku, count, expected) => {
  const [generated, walked] = bothWays((validator) => {
    const calls = [];
    const noted = (name, value) => (calls.push(name), value);
    const watched = (object) =>
      new Proxy(object, { get: (own, key) => (key in own ? noted(key, own[key]) : undefined) });
    const Line = dtoOf({ sku: f.CharField(), count: f.IntegerField() });
    f.ValidateWith(() => noted('third', true))(Line);
    f.ValidateWith((line) => noted('second', line.count === 2))(Line);
    f.ValidateWith((_line, info) => noted(`first at ${info.path.join('.')}`, true))(Line);
    const Order = dtoOf({ lines: f.NestedField(() => Line, { many: true }) });
    expect(codes(validator.validateSync(Order, watched({ lines: [watched({ sku, count })] })))).toEqual(expected);
    return calls;
  });
  expect(generated).toEqual(['lines', 'sku', 'count', ...(sku ? ['first at lines.0', 'second', 'third'] : [])]);
  expect(walked).toEqual(generated);
});

test('values that the root refuses without a frame give the same errors as the walk', () => {
  let ruled = 0;
  const Inner = dtoOf({ n: f.IntegerField() });
  const Dto = dtoOf({
    name: f.CharField({ maxLength: 3, errorMessages: { max_length: '' } }),
    age: f.IntegerField({ minValue: 1, name: '0' }),
    size: f.ChoiceField(['S'], { errorMessages: { invalid_choice: 'Not {input}.' } }),
    inner: f.NestedField(() => Inner, { required: false }),
    email: f.EmailField({ name: '__proto__' }),
    agrees: f.BooleanField(),
  });
  f.ValidateWith(() => void ruled++)(Dto);
  const values = {
    name: ['Ann', 'Annabel', 'Anna\0bel'],
    0: [1, 0, '１'],
    size: ['S', 'XL'],
    inner: [{ n: 1 }, { n: 'x' }],
    ['__proto__']: ['a@b.org', 'a'],
    agrees: [true, 'perhaps'],
    other: [undefined, 1],
  };
  const input = fc
    .tuple(...Object.values(values).map((all) => fc.constantFrom(all[0], all[0], ...all, undefined)))
    .map((chosen) => Object.fromEntries(Object.keys(values).map((key, index) => [key, chosen[index]])));
  const options = fc.record({ partial: fc.boolean(), unknown: fc.constantFrom('drop', 'reject') });
  fc.assert(
    fc.property(input, options, fc.integer({ min: 1, max: 5 }), (given, call, maxErrors) => {
      ruled = 0;
      const [generated, walked] = bothWays((one) => one.validateSync(Dto, given, call), { limits: { maxErrors } });
      expect(JSON.stringify(generated)).toBe(JSON.stringify(walked));
      expect(ruled).toBe(walked.valid ? 2 : 0);
    }),
    propertyRuns(300),
  );
});

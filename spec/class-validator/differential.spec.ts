import * as cv from 'class-validator';
import fc from 'fast-check';
import { dtoOf, propertyRuns } from '../support/helpers';
import { generatorOf } from './generated-classes';
import { ourAnswer, theirAnswer, withPlugin } from './support';

// class-validator searches all its classes and instances on each call, so these must not pile up.
cv.useContainer({ get: (type) => new type() });
const forgetClasses = () => cv.getMetadataStorage()['validationMetadatas'].clear();

function randomFrom(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

test('generated classes, options and inputs get the answers of class-validator and class-transformer', async () => {
  const seen = { valid: 0, invalid: 0 };
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 2 }))), async (seed) => {
      forgetClasses();
      const { dto, options, inputs } = generatorOf(randomFrom(seed));
      if (cv.getMetadataStorage().getTargetValidationMetadatas(dto, '', false, false).length === 0) return;
      const [generated, walked] = [withPlugin(options), withPlugin(options, { compile: false })];
      for (const input of inputs) {
        const ours = await ourAnswer(generated, dto, input);
        expect(await ourAnswer(walked, dto, input)).toEqual(ours);
        const theirs = await theirAnswer(dto, input, options).catch(() => undefined);
        if (!theirs) continue;
        // The one difference: a list in place of an object is refused.
        const lists = ours.errors?.filter((error) => /nested property \w+ must be an object$/.test(error)) ?? [];
        const isElsewhere = (error) => !lists.some((list) => error.startsWith(list.split(' ')[0]));
        const comparable = (answer) => (lists.length > 0 ? (answer.errors ?? []).filter(isElsewhere) : answer);
        expect({ input, options, answer: comparable(ours) }).toEqual({ input, options, answer: comparable(theirs) });
        seen[ours.errors ? 'invalid' : 'valid']++;
      }
    }),
    propertyRuns(200),
  );
  expect(Math.min(seen.valid, seen.invalid)).toBeGreaterThan(300);
});

test('the quick tests accept only what class-validator accepts', () => {
  const validator = withPlugin();
  const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
  const parts = [
    ['a', 'Z', '0', '_', '+', '-', '.', 'K', 'ſ'],
    ['@'],
    ['a', 'b.', '1', '-', '.', '_'],
    ['.co', '.c1', '.x', '\n'],
  ];
  const email = fc.tuple(...parts.map((units, index) => textOf(units, index % 2 ? 1 : 5))).map((all) => all.join(''));
  const text = textOf(['a', '😀', '\ufe0f', '\ufe0e', '\ud83d', '\ude00'], 9);
  const checks = [
    [
      cv.IsEmail(),
      cv.isEmail,
      fc.oneof(
        email,
        fc.emailAddress(),
        fc.nat(70).map((n) => `${'a'.repeat(n)}@b.co`),
      ),
    ],
    ...[1, 2, 3].map((min) => [cv.Length(min, 5), (value) => cv.length(value, min, 5), text]),
  ];
  for (const [decorator, accepts, values] of checks) {
    const dto = dtoOf({ v: decorator });
    fc.assert(
      fc.property(values, (v) => validator.validateSync(dto, { v }).valid === accepts(v)),
      propertyRuns(1000),
    );
  }
});

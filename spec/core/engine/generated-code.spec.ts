import fc from 'fast-check';
import { CharField, IntegerField, Unique, ValidateWith, ValidationError, Validator } from 'fieldwise';
import { classArbitrary } from '../../support/generated-classes';
import { dtoOf, propertyRuns } from '../../support/helpers';

test.each([true, false])('with compile: %p, generated code is on the stack just then', (compile) => {
  const stacks = [];
  const record = () => void stacks.push(new Error().stack);
  const Dto = dtoOf({ a: [CharField(), ValidateWith(record)], b: IntegerField({ required: false }) });
  const validator = new Validator({ compile });
  validator.validateSync(Dto, { a: 'x' });
  validator.serialize(Dto, { a: 'x', b: record });
  expect([stacks[0].includes('generatedValidator'), stacks[1].includes('generatedSerializer')]).toEqual([
    compile,
    compile,
  ]);
});

test('both paths give the same data, issues, output and order of calls', async () => {
  const tally = { valid: 0, invalid: 0, calls: 0 };
  const options = fc.record({
    partial: fc.boolean(),
    unknown: fc.constantFrom('drop', 'reject'),
    isAsync: fc.boolean(),
  });
  const cases = classArbitrary.chain((recipe) =>
    fc.tuple(fc.constant(recipe), fc.oneof(recipe.valid, recipe.anyInput), options),
  );

  await fc.assert(
    fc.asyncProperty(cases, async ([recipe, input, { isAsync, ...callOptions }]) => {
      const outcomeWith = async (compile) => {
        const calls = [];
        const spy = (label) => (value) => {
          calls.push(label);
          const verdict = calls.length % 11 === 0 ? new ValidationError(label) : undefined;
          return isAsync && calls.length % 2
            ? Promise.resolve(verdict)
            : label.startsWith('lookup')
              ? value.slice(1)
              : verdict;
        };
        const Dto = recipe.build((type, property, index) => {
          if (property === undefined) return ValidateWith(spy('class rule'))(type);
          if (index % 4 === 1) ValidateWith(spy(`rule ${property}`), { defer: index > 4 })(type.prototype, property);
          if (index % 4 === 2) type.prototype[`validate_${property}`] = spy(`hook ${property}`);
          if (index === 3) Unique({ lookup: () => (calls.push('lookup'), []) })(type.prototype, property);
        });
        const validator = new Validator({ compile });
        const { data, issues } = await validator.validate(Dto, input, callOptions);
        const output = data && validator.serialize(Dto, data, { partial: callOptions.partial });
        return { keys: data && Object.keys(data), text: JSON.stringify([output, issues]), calls };
      };
      const generated = await outcomeWith(true);
      expect(await outcomeWith(false)).toEqual(generated);
      tally[generated.keys ? 'valid' : 'invalid']++;
      tally.calls += generated.calls.length;
    }),
    propertyRuns(400),
  );
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(50);
});

test.each(['"', "'", '\\', 'a\nb', '\u2028', '${x}', '"];throw 1;//', '__proto__', 'constructor', '0'])(
  'the key %j is only a key',
  (key) => {
    for (const compile of [true, false]) {
      const validator = new Validator({ compile });
      const Dto = dtoOf({ [key]: IntegerField() });
      const { data } = validator.validateSync(Dto, { [key]: '1' });
      expect([Object.entries(data), Object.getPrototypeOf(data)]).toEqual([[[key, 1]], Dto.prototype]);
      expect(Object.entries(validator.serialize(Dto, data))).toEqual([[key, 1]]);
      expect(Object.keys(validator.validateSync(Dto, {}).errors)).toEqual([key]);
    }
  },
);

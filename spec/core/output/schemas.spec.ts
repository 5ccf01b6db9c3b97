import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import {
  CharField,
  ChoiceField,
  DecimalField,
  DurationField,
  IntegerField,
  NestedField,
  serialize,
  standardSchema,
  toJsonSchema,
  UnionField,
  validateSync,
  ValidateWith,
} from 'fieldwise';
import { classArbitrary } from '../../support/generated-classes';
import { dtoOf, propertyRuns } from '../../support/helpers';

const ajv = addFormats(new Ajv2020({ strictTypes: true, allowUnionTypes: true, ownProperties: true }));
const legacyAjv = addFormats(new Ajv({ strictTypes: true, ownProperties: true }));

test('for generated classes, output validates to the same data again, and Ajv accepts it and the schemas', () => {
  fc.assert(
    fc.property(
      classArbitrary.chain((recipe) => fc.tuple(fc.constant(recipe), recipe.valid)),
      ([recipe, input]) => {
        const Dto = recipe.build();
        const first = validateSync(Dto, input);
        expect(first.issues).toEqual([]);
        const output = JSON.parse(JSON.stringify(serialize(Dto, first.data)));
        expect(validateSync(Dto, output).data).toEqual(first.data);

        for (const io of ['input', 'output']) {
          for (const [checker, target] of [
            [ajv, undefined],
            [legacyAjv, 'openapi-3.0'],
          ]) {
            const check = checker.compile(toJsonSchema(Dto, { io, target }));
            expect(check(output) || check.errors).toBe(true);
          }
        }
      },
    ),
    propertyRuns(60),
  );
});

test('a schema has the bounds, names and flags of its side', () => {
  class Account {
    @IntegerField({ readOnly: true }) id;
    @CharField({ name: 'user_name', maxLength: 30, label: 'Name', helpText: 'As shown.' }) name;
    @CharField({ writeOnly: true, minLength: 8 }) password;
    @ChoiceField([['a', 'Admin']], { allowNull: true, display: true }) role = 'a';
  }
  expect(toJsonSchema(Account)).toEqual({
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    type: 'object',
    properties: {
      user_name: { type: 'string', minLength: 1, maxLength: 30, title: 'Name', description: 'As shown.' },
      password: { type: 'string', minLength: 8, writeOnly: true },
      role: { type: ['string', 'null'], enum: ['a', null], default: 'a' },
    },
    required: ['user_name', 'password'],
  });
  const { properties } = toJsonSchema(Account, { io: 'output', target: 'openapi-3.0' });
  expect(Object.keys(properties)).toEqual(['id', 'user_name', 'role']);
  expect(properties).toMatchObject({
    id: { readOnly: true },
    role: { type: 'string', nullable: true, enum: ['Admin', null] },
  });
});

test.each([
  [ajv, 'draft-2020-12'],
  [legacyAjv, 'draft-07'],
  [legacyAjv, 'openapi-3.0'],
])('recursive unions refuse what they should (%#)', (checker, target) => {
  const Leaf = dtoOf({ size: IntegerField({ minValue: 0 }) });
  class Folder {
    @UnionField({ discriminator: 'kind', types: { leaf: () => Leaf, folder: () => Folder } }, { many: true }) items;
    @NestedField(() => Folder, { allowNull: true, required: false }) parent;
  }
  const check = checker.compile(toJsonSchema(Folder, { target }));
  const tree = (leaf) => ({ items: [{ kind: 'folder', items: [leaf] }] });
  expect(
    [
      { kind: 'leaf', size: 1 },
      { kind: 'leaf', size: -1 },
      { kind: 'other', size: 1 },
    ].map((leaf) => check(tree(leaf))),
  ).toEqual([true, false, false]);
});

test('a default is given as input would send it', () => {
  const { properties } = toJsonSchema(
    dtoOf({
      price: DecimalField({ maxDigits: 4, decimalPlaces: 2, default: '1.5' }),
      wait: DurationField({ default: 90 }),
    }),
  );
  expect([properties.price.default, properties.wait.default]).toEqual(['1.50', '00:01:30']);
});

test('standardSchema answers at once unless a rule is async', async () => {
  const Dto = dtoOf({ n: IntegerField() });
  const { validate, jsonSchema } = standardSchema(Dto)['~standard'];
  expect(validate({ n: '1' })).toEqual({ value: { n: 1 } });
  expect(validate({}).issues).toMatchObject([{ path: ['n'], message: expect.any(String) }]);
  expect(validate([]).issues).toMatchObject([{ path: [] }]);
  expect(jsonSchema.input({ target: 'draft-07' }).required).toEqual(['n']);
  expect(() => jsonSchema.output({ target: 'draft-04' })).toThrow('draft-2020-12');

  const Slow = dtoOf({ n: [IntegerField(), ValidateWith(async () => 'No.')] });
  await expect(standardSchema(Slow, { many: true })['~standard'].validate([{ n: 1 }])).resolves.toMatchObject({
    issues: [{ path: [0, 'n'] }],
  });
});

import { Type } from 'class-transformer';
import * as f from 'fieldwise';
import { codes, dtoOf } from '../../support/helpers';

class Note {
  @f.CharField({ required: false }) text;
  static create = (data) => ({ ...data });
}
const declaring = (decorators) => () => f.explain(dtoOf({ v: decorators }));
const call = (options) => () => f.validateSync(Note, {}, options);
const Own = f.defineField({ name: 'Own', parse: String });

test.each([
  [call({ partail: true }), 'Did you mean "partial"?'],
  [call({ naming: 'snake_case' }), 'is a setting'],
  [call({ extra: {} }), 'option of save'],
  [call({ io: 'input' }), 'option of toJsonSchema'],
  [call({ unknown: 'forbid' }), "'drop' or 'reject'"],
  [call({ partial: 'false' }), 'not text'],
  [call({ maxLength: 2 }), 'Add many: true'],
  [call({ many: true, minLength: 2, maxLength: 1 }), 'Swap them'],
  [call({ instance: [] }), 'Add many: true'],
  [() => f.validateSync(new Note(), {}, { partial: true }), 'validate(Note, input, { instance })'],
  [() => f.serialize(Note, {}, { exlude: ['text'] }), 'Did you mean "exclude"?'],
  [() => f.toJsonSchema(Note, { io: 'out' }), "'input' or 'output'"],
  [() => f.explain(Note, { acton: 'list' }), 'Did you mean "action"?'],
  [() => f.standardSchema(Note, { timeZone: 'UTC' }), 'is a setting'],
  [() => new f.Serializer(Note, { text: 'a' }), 'no option "text"'],
  [() => new f.Validator({ fieldDefaults: { required: false } }), 'no option "required"'],
  [() => new f.Validator({ messages: { maxLength: 'Less.' } }), 'Write max_length'],
  [() => new f.Validator({ limits: 5 }), 'as an object'],
  [() => f.PartialType(Note, { depe: true }), 'Did you mean "deep"?'],
  [() => f.OmitType(Note, 'text'), 'a list of names'],
  [() => f.IntersectionType(Note, undefined, Note), 'circular import'],
  [() => f.Meta({ actions: { list: { exclude: 'text' } } })(class {}), 'a list of names'],
  [() => f.ValidateWith(() => true, { requires: 'text' })(class {}), 'a list of names'],
  [() => f.defineField({ name: 'A', parse: String, to_representation: String }), 'Did you mean "serialize"?'],
  [declaring(Own({ write_only: true })), 'Did you mean "writeOnly"?'],
  [declaring(f.CharField(30)), 'as an object'],
  [declaring(f.CharField({ required: 'false' })), 'not text'],
  [declaring(f.CharField({ case: 'title' })), "'lower' or 'upper'"],
  [declaring(f.CharField({ required: true, requiredIf: () => true })), 'Remove required or requiredIf'],
  [declaring(f.ListField(f.CharField({ requiredIf: () => true }))), 'outer field'],
  [declaring(f.ListField(f.CharField(), { separator: '' })), 'separator must be text'],
  [declaring(f.DictField(f.CharField(), { key: f.CharField })), 'key must be a field'],
  [declaring(f.TupleField([f.CharField])), 'a list of fields'],
  [declaring(f.AnyOfField([f.CharField({ maxLenght: 1 })])), 'Did you mean "maxLength"?'],
  [declaring(f.SchemaField({})), 'needs a Standard Schema'],
  [declaring(f.UUIDField({ version: 9 })), 'from 1 to 8'],
  [declaring(f.DateTimeField({ requireOffset: true, inputFormats: ['%Y'] })), 'with %z'],
  [declaring(f.FileField({ mimeTypes: 'image/*' })), 'must be a list'],
  [declaring(f.UnionField({ discriminator: 'a', types: { a: () => Note }, many: true })), 'no option "many"'],
  [declaring(f.HyperlinkedIdentityField({ viewName: 'a', source: 'b' })), 'HyperlinkedRelatedField'],
  [
    declaring([f.NestedField(), Type(() => Note, { discriminator: { property: 'a', subTypes: [] } })]),
    'Use a UnionField',
  ],
])('%#: is refused with its fix', (run, fix) => {
  expect(run).toThrow(f.DefinitionError);
  expect(run).toThrow(fix);
});

test('one object of options may serve a validation, its save and its answer', async () => {
  const options = { context: {}, partial: true, unknown: 'reject', locale: 'en', other: undefined, [Symbol('own')]: 1 };
  const data = await f.validateOrThrow(Note, { text: 'a' }, options);
  await expect(f.save(data, { context: {} })).rejects.toThrow('context is an option of validate');
  await expect(f.save(data, { owner: 1 })).rejects.toThrow('extra');
  expect(f.serialize(Note, await f.save(data, options), options)).toEqual({ text: 'a' });
  await expect(new f.Serializer(Note, { data: {} }).isValid({ raise_exception: true })).rejects.toThrow(
    '"raiseException"',
  );
});

test.each([
  [{ allowEmpty: false }, 0, 'empty', { minItems: 1 }],
  [{ minLength: 2 }, 1, 'min_length', { minItems: 2 }],
  [{ maxLength: 1 }, 2, 'max_length', { maxItems: 1 }],
])('%j bounds the list under many', (bounds, length, code, schema) => {
  const options = { many: true, ...bounds };
  expect(codes(f.validateSync(Note, Array(length).fill('bad'), options))).toEqual([`non_field_errors: ${code}`]);
  expect(f.validateSync(Note, Array(bounds.minLength ?? 1).fill({}), options).valid).toBe(true);
  expect(f.standardSchema(Note, options)['~standard'].jsonSchema.input({ target: 'draft-07' })).toMatchObject(schema);
});

test.each([
  [
    class extends Note {
      to_representation() {}
    },
    'static represent',
  ],
  [
    class extends Note {
      static toInternalValue(_input) {}
    },
    'static prepare',
  ],
  [
    class extends Note {
      prepare = () => undefined;
    },
    'Make it static',
  ],
  [
    class extends Note {
      static Meta = { fields: ['text'] };
    },
    '@Meta',
  ],
  [
    class extends Note {
      static validate() {
        throw new f.ValidationError('No.');
      }
    },
    'Remove "static"',
  ],
])('%#: what is meant as a hook is refused by name', (Dto, fix) => {
  expect(() => f.explain(Dto)).toThrow(fix);
});

test('a hook under the wire name is refused, and helpers are left alone', () => {
  const Dto = dtoOf({ given: f.CharField({ name: 'first_name' }) });
  Dto.prototype.validate_first_name = () => undefined;
  expect(() => f.explain(Dto)).toThrow('Did you mean validateGiven?');
  class Helped extends Note {
    static validate = (input) => f.validateSync(Helped, input);
    toRepresentation() {}
  }
  expect(Helped.validate({}).valid).toBe(true);
  class Throwing extends Note {
    static validate(input) {
      const { data, errors } = f.validateSync(Throwing, input);
      if (!data) throw new f.ValidationError(errors);
      return data;
    }
  }
  expect(Throwing.validate({})).toBeInstanceOf(Throwing);
});

test('an update that is not static is refused when a save would pass it by, and no sooner', async () => {
  class Edited extends Note {
    update() {}
  }
  expect(await f.save(await f.validateOrThrow(Edited, { text: 'a' }))).toEqual({ text: 'a' });
  await expect(f.save(await f.validateOrThrow(Edited, {}, { instance: {} }))).rejects.toThrow(
    'Edited.update would never run. Make it static',
  );
});

test.each([new Map([['text', 'a']]), new Set(), Promise.resolve({}), Buffer.from('{}'), new Blob([])])(
  '%p is no empty object',
  (input) => {
    expect(codes(f.validateSync(Note, input))).toEqual(['non_field_errors: invalid']);
  },
);

test('a list of details keeps the index of each row', () => {
  expect(new f.ValidationError({ rows: [{}, { n: 'Less.' }, ['Gone.']], note: ['One.', 'Two.'] }).errors).toEqual({
    rows: { 1: { n: ['Less.'] }, 2: ['Gone.'] },
    note: ['One.', 'Two.'],
  });
});

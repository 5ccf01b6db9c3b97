import {
  CharField,
  ChoiceField,
  DateField,
  DateTimeField,
  DecimalField,
  DefinitionError,
  explain,
  HiddenField,
  IntegerField,
  ListField,
  Meta,
  NestedField,
  PrimaryKeyRelatedField,
  RegexField,
  SerializerMethodField,
  Unique,
  UniqueTogether,
  validate,
  validateSync,
  ValidateWith,
  Validator,
} from 'fieldwise';
import { dtoOf } from '../../support/helpers';

function mistakeOf(declare) {
  try {
    explain(declare());
  } catch (error) {
    expect(error).toBeInstanceOf(DefinitionError);
    return error.message;
  }
  return 'none';
}

test.each([
  [CharField({ required: true, default: 'a' }), 'never uses its default'],
  [CharField({ readOnly: true, writeOnly: true }), 'Keep one'],
  [CharField({ readOnly: true, required: true }), 'Remove required'],
  [CharField({ minLength: 3, maxLength: 2 }), 'Swap them'],
  [CharField({ maxLength: -1 }), 'whole number'],
  [CharField({ maxLenght: 2 }), 'Did you mean "maxLength"?'],
  [CharField({ default: null }), 'allowNull'],
  [CharField({ errorMessages: { maxLength: 'Shorter.' } }), 'Write max_length'],
  [IntegerField({ minValue: 2, maxValue: 1 }), 'Swap them'],
  [DecimalField({ maxDigits: 2, decimalPlaces: 3 }), 'Raise maxDigits'],
  [DecimalField({ minValue: 'one' }), 'must be decimals'],
  [DateField({ inputFormats: ['%Q'] }), 'has %Q'],
  [DateField({ format: 'DD.MM.YYYY' }), 'strftime'],
  [DateTimeField({ timeZone: 'Mars/Base' }), 'IANA'],
  [ChoiceField([]), 'needs its choices'],
  [RegexField('('), 'valid pattern'],
  [HiddenField({}), 'needs a default'],
  [ListField(CharField), 'ListField(CharField())'],
  [ListField(CharField({ name: 'x' })), 'outer field'],
  [NestedField(class Address {}), 'NestedField(() => Address)'],
  [NestedField(), 'its class is not known'],
  [NestedField(() => dtoOf({ a: CharField() }), { maxLength: 2 }), 'many: true'],
  [PrimaryKeyRelatedField({}), 'needs a model'],
  [SerializerMethodField(), 'getValue(object, info)'],
  [[CharField(), IntegerField()], 'Keep one field decorator'],
  [ValidateWith(() => true), 'Add a field decorator'],
  [[CharField(), Unique()], 'Give it a model or a lookup'],
  [[CharField(), ValidateWith(() => true, { requires: ['a'] })], 'rules on a class'],
])('a bad field names class, property and fix (%#)', (decorators, fix) => {
  const message = mistakeOf(() => dtoOf({ value: decorators }, 'Thing'));
  expect(message).toMatch(/^Thing\.value/);
  expect(message).toContain(fix);
});

test.each([
  [ValidateWith(() => true, { requires: ['usrname'] })],
  [UniqueTogether(['usrname'], { lookup: () => [] })],
  [Meta({ actions: { list: { fields: ['usrname'] } } })],
])('a class decorator that names no field is refused (%#)', (decorate) => {
  const Dto = dtoOf({ username: CharField() });
  decorate(Dto);
  expect(mistakeOf(() => Dto)).toContain('Did you mean "username"?');
});

test.each([
  ['validateUsernme', 'Did you mean validateUsername?'],
  ['validateUserName', 'Did you mean validateUsername?'],
  ['valdiateUsername', 'Did you mean validateUsername?'],
  ['vaildate', 'Did you mean validate?'],
  ['prepare', 'Make it static'],
  ['validateAgainstPolicy', 'none'],
  ['validated', 'none'],
])('the method %s: %s', (name, expected) => {
  const Dto = dtoOf({ username: CharField() });
  Dto.prototype[name] = () => undefined;
  expect(mistakeOf(() => Dto)).toContain(expected);
});

test('a hook that is a property, or whose property has no field, is refused', () => {
  class Arrow {
    @CharField() name;
    validateName = () => undefined;
  }
  class Forgotten {
    @CharField() name;
    age;
    validateAge() {}
  }
  expect(mistakeOf(() => Arrow)).toContain('Write it as a method');
  expect(mistakeOf(() => Forgotten)).toContain('Give "age" a field decorator');
});

test('a mistake in a nested class shows before any input reaches it', () => {
  expect(mistakeOf(() => dtoOf({ inner: NestedField(() => class Empty {}, { required: false }) }))).toContain(
    'Empty has no fields',
  );
});

test('two fields cannot read one key', () => {
  expect(mistakeOf(() => dtoOf({ a: CharField(), b: CharField({ name: 'a' }) }))).toContain('another name');
});

test('a plain object is no instance, and a setting must exist', async () => {
  expect(() => validateSync({ name: 'a' })).toThrow('Call validate(Dto, input)');
  await expect(validate(undefined, {})).rejects.toThrow(DefinitionError);
  expect(() => new Validator({ timezone: 'UTC' })).toThrow('Did you mean "timeZone"?');
  expect(() => new Validator({ unknown: 'forbid' })).toThrow("'drop' or 'reject'");
  expect(() => Meta({ naming: 'snake' })(class {})).toThrow("'snake_case'");
});

test('a decorator that is applied after first use takes effect', () => {
  const Dto = dtoOf({ a: CharField() });
  expect(validateSync(Dto, { a: 'x' }).valid).toBe(true);
  CharField()(Dto.prototype, 'b');
  expect(validateSync(Dto, { a: 'x' }).valid).toBe(false);
});

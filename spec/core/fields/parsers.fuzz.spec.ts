import fc from 'fast-check';
import * as f from 'fieldwise';
import { dtoOf, propertyRuns } from '../../support/helpers';

/** Valid samples with a few characters inserted, dropped or replaced, which is where parsers go wrong. */
function near(...samples) {
  const piece = fc.constantFrom(...'0123456789 .,:-+_eEZTPDHMS@/[]%#?\\"xä\0\n\ud800', '', '', '99', '00', '::');
  const edits = fc.array(fc.tuple(fc.nat(60), fc.nat(1), piece), { maxLength: 3 });
  return fc
    .tuple(fc.constantFrom(...samples), edits)
    .map(([sample, changes]) =>
      changes.reduce(
        (text, [at, dropped, inserted]) =>
          text.slice(0, at % (text.length + 1)) + inserted + text.slice((at % (text.length + 1)) + dropped),
        sample,
      ),
    );
}

const NUMBERS = near('0', '-12', '1.50', '.5', '1e3', '1.5E-7', '9007199254740991');
const MOMENTS = near(
  '2024-02-29',
  '0001-01-01 00:00',
  '9999-12-31T23:59:59.999999Z',
  '2024-10-27T02:30:00+01:00',
  '23:59:59.5',
  '29 Feb 24 11:59 PM',
);

test.each([
  ['integers', f.IntegerField(), NUMBERS],
  ['big integers', f.BigIntegerField(), NUMBERS],
  ['floats', f.FloatField(), NUMBERS],
  ['decimals', f.DecimalField({ minValue: '-5' }), NUMBERS],
  ['bounded decimals', f.DecimalField({ maxDigits: 6, decimalPlaces: 2 }), NUMBERS],
  ['decimals with digits only', f.DecimalField({ maxDigits: 3 }), NUMBERS],
  ['dates', f.DateField({ inputFormats: ['iso-8601', '%d %b %y %I:%M %p'] }), MOMENTS],
  ['times', f.TimeField(), MOMENTS],
  ['date-times', f.DateTimeField({ timeZone: 'Europe/Berlin' }), MOMENTS],
  [
    'durations',
    f.DurationField(),
    near('3 04:05:06.5', '-1 days, 23:00', 'P3DT4H5M6.5S', '-PT0.000001S', '999999999 00:00:01'),
  ],
  ['email addresses', f.EmailField(), near('a.b@example.org', '"a b"@[::1]', 'a@bücher.example')],
  [
    'URLs',
    f.URLField(),
    near('https://u:p@example.org:80/a?b#c', 'http://[::1]', 'ftp://192.0.2.1', 'http://bücher.example.'),
  ],
  ['IP addresses', f.IPAddressField(), near('192.0.2.1', '::ffff:192.0.2.1', '2001:db8:0:0:1:0:0:1', 'fe80::1%1')],
  ['UUIDs', f.UUIDField(), near('3f2b8c1e-9d4a-4c6b-8e7f-0a1b2c3d4e5f')],
])('no input to the parser of %s throws, and what it accepts validates again', (_, field, inputs) => {
  const Dto = dtoOf({ v: field });
  let accepted = 0;
  fc.assert(
    fc.property(
      fc.oneof(
        { weight: 9, arbitrary: inputs },
        fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true }),
      ),
      (v) => {
        const { valid, data } = f.validateSync(Dto, { v });
        if (!valid) return;
        accepted++;
        expect(f.validateSync(data).data).toEqual(data);
        expect(f.validateSync(Dto, f.serialize(Dto, data)).data).toEqual(data);
      },
    ),
    propertyRuns(1500),
  );
  expect(accepted).toBeGreaterThan(20);
});

test('no form key throws or pollutes a prototype, and what is accepted validates again', () => {
  class Form {
    @f.CharField({ required: false }) text;
    @f.ListField(f.ListField(f.IntegerField()), { required: false }) grid;
    @f.DictField(f.CharField(), { required: false }) dict;
    @f.JSONField({ required: false }) json;
    @f.NestedField(() => Form, { required: false }) one;
    @f.NestedField(() => Form, { required: false, many: true }) rows;
  }
  const step = fc.constantFrom(
    'text',
    'grid',
    'dict',
    'json',
    'one',
    'rows',
    '__proto__',
    'constructor',
    'prototype',
    'length',
    '0',
    '999999999',
    '-1',
    '',
  );
  const spelled = fc
    .tuple(step, fc.constantFrom('[$]', '[$]', '.$', '$', '[$', '$]'))
    .map(([name, style]) => style.replace('$', name));
  const key = fc.tuple(step, fc.array(spelled, { maxLength: 4 })).map(([first, rest]) => first + rest.join(''));
  const entries = fc.array(fc.tuple(key, fc.constantFrom('1', 'x', '', '{}', '[{}]', '{"__proto__":{"a":1}}')), {
    maxLength: 4,
  });
  const before = [Object, Array].map(({ prototype }) => Object.getOwnPropertyNames(prototype));

  fc.assert(
    fc.property(entries, (pairs) => {
      for (const input of [new URLSearchParams(pairs), Object.fromEntries(pairs)]) {
        const { valid, data } = f.validateSync(Form, input, { form: true });
        if (valid) expect(JSON.stringify(f.validateSync(data).data)).toBe(JSON.stringify(data));
      }
    }),
    propertyRuns(2000),
  );
  expect([Object, Array].map(({ prototype }) => Object.getOwnPropertyNames(prototype))).toEqual(before);
});

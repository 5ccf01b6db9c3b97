import * as f from 'fieldwise';
import { de } from 'fieldwise/locales';
import { dtoOf, parsed, refused } from '../../support/helpers';

const ID = '0b9d6c1e-52f7-4a83-8e10-77c4d2a9f356';
const issuesOf = (field, value, validator = f) => validator.validateSync(dtoOf({ v: field }), { v: value }).issues;

test.each([
  [f.BooleanField(), ' No\n', false],
  [f.UUIDField(), `\u00a0URN:UUID:${ID}\r\n`, ID],
  [f.DateField(), '2031-01-30\t', '2031-01-30'],
  [f.DateField({ inputFormats: ['%d.%m.%Y'] }), '30.01.2031 ', '2031-01-30'],
  [f.TimeField(), ' 7:05', '07:05:00'],
  [f.TimeField({ inputFormats: ['%H:%M %p'] }), '4:10 pm', '16:10:00'],
  [f.TimeField({ inputFormats: ['%H:%M %p'] }), '16:10 PM', '16:10:00'],
  [f.TimeField({ inputFormats: ['%H:%M %p'] }), '12:10 AM', '00:10:00'],
  [f.DateTimeField(), '2031-01-30t10:00z ', new Date('2031-01-30T10:00Z')],
  [f.DateTimeField(), '2031-01-30 10:00:00 +0100', new Date('2031-01-30T09:00Z')],
  [f.DurationField(), ' P1W2D', 9 * 86400],
  [f.DurationField(), 'pt5m', 300],
  [f.IntegerField(), '1234.000', 1234],
  [f.FloatField(), '1.000', 1],
  [f.DecimalField(), 123456789012.345, '123456789012.345'],
  [f.CharField(), Number.MAX_SAFE_INTEGER, '9007199254740991'],
  [f.EmailField(), 'jo@bu\u0308cher.example', 'jo@b\u00fccher.example'],
  [f.EmailField(), 'jo@น้ำ.example', 'jo@น้ำ.example'],
  [f.SlugField({ allowUnicode: true }), 'the\u0301', 'th\u00e9'],
  [f.SlugField({ allowUnicode: true }), 'हिंदी', 'हिंदी'],
  [f.ChoiceField(['th\u00e9']), 'the\u0301', 'th\u00e9'],
])('%#: is read as the clean value', (field, input, value) => {
  expect(parsed(field, input)).toEqual(value);
});

test.each([
  [f.IntegerField(), ['2.000', '2,000', '2 000', "2'000", '2\u202f000', '1,00,000', '-12.345.678'], 'thousands'],
  [f.BigIntegerField(), ['2.000', '2,000,000'], 'thousands'],
  [f.DurationField(), ['2,000', '2 000'], 'thousands'],
  [f.FloatField(), ['0,5', '1.234,5', '1,234.5'], 'not a comma'],
  [f.DecimalField(), ['0,5', '1 234.50'], 'not a comma'],
  [f.DecimalField(), [2 ** 53, 1e21, JSON.parse('99999999999999.99')], 'in quotes'],
  [f.CharField(), [2 ** 60], 'in quotes'],
  [f.IntegerField(), ['４２', '٤٢', '\u22125'], 'ASCII'],
  [f.DateField(), ['2031\u201301\u201330'], 'ASCII'],
  [f.EmailField(), ['jo@ｅxample.org', 'jo＠example.org', 'jo@example。org'], 'ASCII'],
  [f.URLField(), ['https://ｅxample.org/'], 'ASCII'],
  [
    f.EmailField(),
    ['jo@example.org\u200b', 'jo@exam\u00adple.org', '\ufeffjo@example.org', 'jo@example\u200d.org'],
    'invisible',
  ],
  [f.URLField(), ['https://example.org\u200b', 'https://example.org/a\u200e'], 'invisible'],
  [f.SlugField({ allowUnicode: true }), ['tea\u200b', 'tea\ufe0f'], 'invisible'],
  [f.IntegerField(), ['\ufeff7'], 'invisible'],
  [f.BooleanField(), ['true\u200b'], 'invisible'],
  [f.DateField(), ['\u200e2031-01-30'], 'invisible'],
  [f.IPAddressField(), ['::1\u200b'], 'invisible'],
  [f.EmailField({ trimWhitespace: false }), ['jo@example.org '], 'spaces'],
  [f.DateTimeField(), ['2031-01-30T10:00:00 01:00'], '%2B'],
  [f.DurationField(), ['P1M', 'P2Y3D'], 'no fixed length'],
])('%#: is invalid, and the message names the cause', (field, inputs, cause) => {
  for (const input of inputs)
    expect([input, issuesOf(field, input)]).toMatchObject([
      input,
      [{ code: 'invalid', message: expect.stringContaining(cause) }],
    ]);
});

test.each([
  [f.ChoiceField(['low']), 'low ', 'spaces'],
  [f.ChoiceField(['low']), 'LOW', 'case'],
  [f.MultipleChoiceField(['low', 'high']), ['low', ' high'], 'spaces'],
  [f.MultipleChoiceField(['low']), ['Low'], 'case'],
  [f.UnionField({ discriminator: 'is', types: { low: () => dtoOf({ a: f.CharField() }) } }), { is: 'low ' }, 'spaces'],
])('%#: a near miss of a choice is named', (field, input, cause) => {
  expect(issuesOf(field, input)).toMatchObject([{ code: 'invalid_choice', message: expect.stringContaining(cause) }]);
});

test.each([
  [f.DateTimeField(), '2031-01-30T10:00+01:60'],
  [f.TimeField({ inputFormats: ['%H:%M %p'] }), '16:10 AM'],
  [f.SlugField({ allowUnicode: true }), '\u0301a'],
])('%#: what contradicts itself is refused', (field, input) => {
  expect(parsed(field, input)).toEqual(refused('invalid'));
});

test('a plus that became a space is named in a form alone', () => {
  const Dto = dtoOf({ v: f.EmailField() });
  expect(f.validateSync(Dto, new URLSearchParams('v=jo+news@example.org')).errors.v[0]).toContain('%2B');
  expect(f.validateSync(Dto, { v: 'jo news@example.org' }).errors.v[0]).not.toContain('%2B');
});

test("a hint follows a built-in text in its language, and never a text of the user's own", () => {
  const messageWith = (settings) => issuesOf(f.IntegerField(), '2,000', new f.Validator(settings))[0].message;
  expect(messageWith({ locales: { de }, locale: 'de' })).toBe(`${de['invalid.integer']} ${de['hint.separator']}`);
  expect(messageWith({ locales: { nl: { 'invalid.integer': 'Geen getal.' } }, locale: 'nl' })).toBe('Geen getal.');
  expect(messageWith({ messages: { invalid: 'No.' } })).toBe('No.');
  expect(messageWith({ messages: { 'hint.separator': 'Digits.' } })).toBe('Enter a whole number. Digits.');
  expect(issuesOf(f.IntegerField(), 'two or three')[0].message).toBe('Enter a whole number.');
});

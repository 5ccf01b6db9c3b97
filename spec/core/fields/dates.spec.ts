import { DateField, DateTimeField, DurationField, TimeField, Validator } from 'fieldwise';
import { dtoOf, parsed, refused, written } from '../../support/helpers';

const at = (text) => new Date(text);

test.each([
  [DateField(), '0000-01-01', refused('invalid')],
  [DateField(), '1900-02-29', refused('invalid')],
  [DateField(), at('2024-01-01T00:00:00Z'), refused('datetime')],
  [DateField({ inputFormats: ['%A, %B %d, %y'] }), 'thursday,  FEBRUARY 29, 24', '2024-02-29'],
  [DateField({ inputFormats: ['%Y/%j'] }), '2024/366', '2024-12-31'],
  [DateField({ inputFormats: ['%Y/%j'] }), '2023/366', refused('invalid')],
  [TimeField({ inputFormats: ['%I:%M %p'] }), '12:05 am', '00:05:00'],
  [TimeField(), '10:20 PM', refused('invalid')],
  [DateTimeField(), '0050-06-01 12:00', at('0050-06-01T12:00:00Z')],
  [DateTimeField(), '0001-01-01T00:00+01:00', refused('overflow')],
  [DateTimeField(), '2024-01-01T00:00+24:00', refused('invalid')],
  [DateTimeField(), at('nonsense'), refused('invalid')],
  [DateTimeField({ inputFormats: ['%Y%m%d %H%M%z'] }), '20240229 1020-0330', at('2024-02-29T13:50:00Z')],
  [DateTimeField({ timeZone: 'Australia/Lord_Howe' }), '2024-04-07T01:45', refused('make_aware')],
  [DateTimeField({ timeZone: 'Australia/Lord_Howe' }), '2024-04-07T02:00', at('2024-04-06T15:30:00Z')],
  [DateTimeField({ timeZone: 'Pacific/Apia' }), '2011-12-30T12:00', refused('make_aware')],
  [DurationField(), '', refused('invalid')],
  [DurationField(), 'P', refused('invalid')],
  [DurationField(), '2 days', 172_800],
  [DurationField(), '9'.repeat(30), refused('overflow')],
])('input %#', (field, input, expected) => {
  expect(parsed(field, input)).toEqual(expected);
});

test.each([
  [DateField(), at('2024-02-29T00:00:00Z'), '2024-02-29'],
  [DateField({ format: '%a %d %b %Y' }), '2024-02-29', 'Thu 29 Feb 2024'],
  [TimeField({ format: '%I:%M %p' }), '13:05:00', '01:05 PM'],
  [DateTimeField(), at('2024-02-29T23:30:00Z'), '2024-02-29T23:30:00.000Z'],
  [DateTimeField(), '2024-02-29 23:30:00', '2024-02-29T23:30:00.000Z'],
  [
    DateTimeField({ format: '%Y-%m-%d %H:%M%z', timeZone: 'Asia/Kolkata' }),
    at('2024-02-29T23:30:00Z'),
    '2024-03-01 05:00+0530',
  ],
  [DurationField(), 273_906.5, '3 04:05:06.500000'],
  [DurationField(), -3600, '-1 23:00:00'],
  [DurationField({ format: 'iso-8601' }), -3600, '-P0DT01H00M00S'],
  [DurationField({ format: 'seconds' }), 90, 90],
])('output %#', (field, value, expected) => {
  expect(written(field, value)).toEqual(expected);
});

test("the Validator's zone serves fields that have none", () => {
  const Dto = dtoOf({ a: DateTimeField(), b: DateTimeField({ timeZone: 'UTC' }) });
  const { data } = new Validator({ timeZone: 'America/New_York' }).validateSync(Dto, {
    a: '2024-07-01 12:00',
    b: '2024-07-01 12:00',
  });
  expect(data).toEqual({ a: at('2024-07-01T16:00:00Z'), b: at('2024-07-01T12:00:00Z') });
});

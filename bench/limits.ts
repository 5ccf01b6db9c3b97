// Oversized input under a 512 MB heap, each case in its own process. A wrong answer fails; times are only reported.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { IsString, ValidateNested } from 'class-validator';
import { Type } from 'class-transformer';
import * as f from 'fieldwise';
import { classValidator } from 'fieldwise/class-validator';
import { decorate, type Dto } from './support/decorate';

/** Makes the arguments of the call. */
type Prepare = () => [dto: Dto, input: unknown, options?: f.CallOptions];
type Case = [prepare: Prepare, expectedCode: string];

const dtoOf = (fields: Parameters<typeof decorate>[1]): Dto => decorate(class {}, fields);

const Tree: Dto = dtoOf({
  child: f.NestedField(() => Tree, { required: false }),
  json: f.JSONField({ required: false }),
});
const Branch: Dto = dtoOf({ children: [ValidateNested({ each: true }), Type(() => Branch)] });
const times = <Item>(length: number, make: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => make(index));
const viaJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
const long = (start: string, filler: string, end: string): unknown =>
  viaJson(start + filler.repeat(10_000_000 / filler.length) + end);
const field =
  (decorator: PropertyDecorator, make: () => unknown): Prepare =>
  () => [dtoOf({ v: decorator }), { v: make() }];

const NEAR_MISSES: Record<string, [PropertyDecorator, () => unknown, string]> = {
  CharField: [f.CharField({ maxLength: 10 }), () => long('', '😀', ''), 'max_length'],
  'CharField, spaces': [f.CharField(), () => long('', '\u2003', ''), 'blank'],
  EmailField: [f.EmailField(), () => long('a@', 'a.', '!'), 'invalid'],
  URLField: [f.URLField(), () => long('http://', 'a.', '!'), 'invalid'],
  SlugField: [f.SlugField(), () => long('', 'a', '!'), 'invalid'],
  'SlugField, Unicode': [f.SlugField({ allowUnicode: true }), () => long('', '語', '!'), 'invalid'],
  UUIDField: [f.UUIDField(), () => long('', 'a-', '!'), 'invalid'],
  IPAddressField: [f.IPAddressField(), () => long('', '1:', '!'), 'invalid'],
  IntegerField: [f.IntegerField(), () => long('', '1', '!'), 'max_string_length'],
  BigIntegerField: [f.BigIntegerField(), () => long('', '1', '!'), 'max_string_length'],
  FloatField: [f.FloatField(), () => long('', '1', '!'), 'max_string_length'],
  DecimalField: [f.DecimalField(), () => long('', '1', '!'), 'max_string_length'],
  BooleanField: [f.BooleanField(), () => long('', 'true', '!'), 'invalid'],
  DateField: [f.DateField({ inputFormats: ['iso-8601', '%d %b %Y'] }), () => long('1', ' ', '!'), 'invalid'],
  TimeField: [f.TimeField(), () => long('10:20:30.', '1', '!'), 'invalid'],
  DateTimeField: [f.DateTimeField(), () => long('2024-02-29T10:20:30.', '1', '!'), 'invalid'],
  DurationField: [f.DurationField(), () => long('P', '1', '!'), 'invalid'],
  ChoiceField: [f.ChoiceField(['a']), () => long('', 'a', '!'), 'invalid_choice'],
};

const CASES: Record<string, Case> = {
  'objects 100,000 deep': [
    () => [Tree, JSON.parse('{"child":'.repeat(100_000) + '{}' + '}'.repeat(100_000))],
    'max_depth',
  ],
  'JSON 100,000 deep': [
    () => [Tree, { json: JSON.parse('['.repeat(100_000) + ']'.repeat(100_000)) as unknown }],
    'max_depth',
  ],
  'a form key 100,000 deep': [() => [Tree, new URLSearchParams(`child${'[child]'.repeat(100_000)}=1`)], 'max_depth'],
  'a cyclic object': [() => [Tree, ((cycle) => Object.assign(cycle, { child: cycle }))({})], 'max_depth'],
  '5,000,000 list items': [field(f.ListField(f.IntegerField()), () => times(5_000_000, Number)), 'max_items'],
  '5,000,000 list items in a form': [
    () => [dtoOf({ v: f.ListField(f.IntegerField()) }), { v: times(5_000_000, () => '1') }, { form: true }],
    'max_items',
  ],
  '500,000 bad rows': [
    () => [dtoOf({ a: f.IntegerField() }), times(500_000, () => ({ a: 'x' })), { many: true }],
    'max_errors',
  ],
  '500,000 unknown keys': [
    () => [Tree, Object.fromEntries(times(500_000, (n) => [`k${n}`, 1])), { unknown: 'reject' }],
    'max_errors',
  ],
  '500,000 unknown keys in a form': [
    () => [Tree, new URLSearchParams(times(500_000, (n): [string, string] => [`k${n}`, '1'])), { unknown: 'reject' }],
    'max_errors',
  ],
  '"1e999999999" as a decimal': [field(f.DecimalField(), () => '1e999999999'), 'max_string_length'],
  'class-validator, 100,000 deep': [
    () => [Branch, JSON.parse('{"children":['.repeat(100_000) + ']}'.repeat(100_000))],
    'max_depth',
  ],
  'class-validator, 5,000,000 items': [field(IsString({ each: true }), () => times(5_000_000, Number)), 'max_items'],
  'class-validator, 500,000 bad rows': [() => [Branch, { children: times(500_000, Number) }], 'max_errors'],
  ...Object.fromEntries(
    Object.entries(NEAR_MISSES).map(([name, [decorator, make, code]]): [string, Case] => [
      `10 MB to ${name}`,
      [field(decorator, make), code],
    ]),
  ),
  '100,000 good rows of ten fields': [
    () => {
      const kinds: [() => PropertyDecorator, (row: number) => unknown][] = [
        [f.CharField, (n) => `name ${n}`],
        [f.IntegerField, Number],
        [f.EmailField, (n) => `u${n}@example.org`],
        [f.DateTimeField, (n) => new Date(n)],
        [f.DecimalField, (n) => `${n}.50`],
      ];
      const columns = times(10, (index) => [`f${index}`, ...kinds[index % kinds.length]] as const);
      const rows = times(100_000, (n) => Object.fromEntries(columns.map(([name, , make]) => [name, make(n)])));
      return [
        dtoOf(Object.fromEntries(columns.map(([name, decorator]) => [name, decorator()]))),
        viaJson(rows),
        { many: true },
      ];
    },
    'valid',
  ],
};

const [, , only] = process.argv;
if (only) {
  const [prepare, expected] = CASES[only];
  const args = prepare();
  const validator = new f.Validator({ plugins: [classValidator()] });
  const start = performance.now();
  const { issues } = validator.validateSync(...args);
  const elapsed = performance.now() - start;
  assert.equal(issues.at(-1)?.code ?? 'valid', expected);
  console.log(`${only.padEnd(36)}${expected.padEnd(20)}${elapsed.toFixed(1).padStart(7)} ms`);
} else {
  for (const name of Object.keys(CASES))
    execFileSync(process.execPath, ['--max-old-space-size=512', __filename, name], { stdio: 'inherit' });
}

// Oversized input under a 512 MB heap, each case in its own process. A wrong answer fails; times are only reported.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const f = require('fieldwise');

function dtoOf(fields) {
  class Dto {}
  for (const [name, decorate] of Object.entries(fields)) decorate(Dto.prototype, name);
  return Dto;
}

const Tree = dtoOf({ child: f.NestedField(() => Tree, { required: false }), json: f.JSONField({ required: false }) });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const viaJson = (value) => JSON.parse(JSON.stringify(value));
const long = (start, filler, end) => viaJson(start + filler.repeat(10_000_000 / filler.length) + end);
const field = (decorator, make) => () => [dtoOf({ v: decorator }), { v: make() }];

const NEAR_MISSES = {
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

const CASES = {
  'objects 100,000 deep': [
    () => [Tree, JSON.parse('{"child":'.repeat(100_000) + '{}' + '}'.repeat(100_000))],
    'max_depth',
  ],
  'JSON 100,000 deep': [() => [Tree, { json: JSON.parse('['.repeat(100_000) + ']'.repeat(100_000)) }], 'max_depth'],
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
    () => [Tree, new URLSearchParams(times(500_000, (n) => [`k${n}`, '1'])), { unknown: 'reject' }],
    'max_errors',
  ],
  '"1e999999999" as a decimal': [field(f.DecimalField(), () => '1e999999999'), 'max_string_length'],
  ...Object.fromEntries(
    Object.entries(NEAR_MISSES).map(([name, [decorator, make, code]]) => [
      `10 MB to ${name}`,
      [field(decorator, make), code],
    ]),
  ),
  '100,000 good rows of ten fields': [
    () => {
      const kinds = [
        [f.CharField, (n) => `name ${n}`],
        [f.IntegerField, Number],
        [f.EmailField, (n) => `u${n}@example.org`],
        [f.DateTimeField, (n) => new Date(n)],
        [f.DecimalField, (n) => `${n}.50`],
      ];
      const columns = times(10, (index) => [`f${index}`, ...kinds[index % kinds.length]]);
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
  const start = performance.now();
  const { issues } = f.validateSync(...args);
  const elapsed = performance.now() - start;
  assert.equal(issues.at(-1)?.code ?? 'valid', expected);
  console.log(`${only.padEnd(36)}${expected.padEnd(20)}${elapsed.toFixed(1).padStart(7)} ms`);
} else {
  for (const name of Object.keys(CASES))
    execFileSync(process.execPath, ['--max-old-space-size=512', __filename, name], { stdio: 'inherit' });
}

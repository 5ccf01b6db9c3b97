import fc from 'fast-check';
import * as f from 'fieldwise';
import { codes, dtoOf, propertyRuns } from '../../support/helpers';

const Blob = dtoOf({ bytes: f.BinaryField({ maxLength: 4 }) });
const read = (bytes, options?) => f.validateSync(Blob, { bytes }, options);

describe.each(['with', 'without'])("%s Node.js's Buffer", (mode) => {
  const { Buffer } = globalThis;
  const inRuntime = (work) => {
    globalThis.Buffer = mode === 'with' ? Buffer : undefined;
    try {
      return work();
    } finally {
      globalThis.Buffer = Buffer;
    }
  };

  test.each([
    ['', []],
    ['AQID', [1, 2, 3]],
    ['+/8=', [251, 255]],
    ['-_8', [251, 255]],
    ['AQIDBA==', [1, 2, 3, 4]],
    [new Uint8Array([9, 1, 2]).subarray(1), [1, 2]],
  ])('%j is read', (input, bytes) => {
    expect([...inRuntime(() => read(input)).data.bytes]).toEqual(bytes);
  });

  test('what is written is read as the same bytes', () => {
    const property = fc.property(fc.uint8Array({ maxLength: 4 }), (bytes) => {
      const written = inRuntime(() => f.serialize(Blob, { bytes }));
      expect(written).toEqual({ bytes: Buffer.from(bytes).toString('base64') });
      expect([...inRuntime(() => read(written.bytes)).data.bytes]).toEqual([...bytes]);
    });
    fc.assert(property, propertyRuns(100));
  });
});

test.each(['A', 'AQ=', 'AQ=D', '====', 'AQID\n', 'data:;base64,AQID', 'ÄQID', 5, true, [1, 2], { 0: 1 }])(
  '%j is refused',
  (input) => expect(codes(read(input))).toEqual(['bytes: invalid']),
);

test('maxLength counts bytes', () => {
  expect(read('AQIDBAU=').errors).toEqual({ bytes: ['Use at most 4 bytes.'] });
  expect(codes(read(new Uint8Array(5)))).toEqual(['bytes: max_length']);
  expect(() => dtoOf({ bytes: f.BinaryField({ maxLength: -1 }) })).toThrow('whole number');
});

test('a plus sign that a form has lost is named', () => {
  expect(f.validateSync(Blob, new URLSearchParams('bytes=A+8=')).errors.bytes).toEqual([
    expect.stringContaining('%2B'),
  ]);
});

test('text is not written as if it were bytes', () => {
  expect(() => f.serialize(Blob, { bytes: 'AQID' })).toThrow(f.DefinitionError);
});

test('a createOnly value may be repeated', () => {
  const Once = dtoOf({ bytes: f.BinaryField({ createOnly: true }) });
  const update = (bytes) => codes(f.validateSync(Once, { bytes }, { instance: { bytes: new Uint8Array([1, 2, 3]) } }));
  expect([update('AQID'), update('AQIE')]).toEqual([[], ['bytes: immutable']]);
});

test('the schema is that of base64 text', () => {
  expect(f.toJsonSchema(Blob).properties.bytes).toEqual({ type: 'string', format: 'byte', maxLength: 8 });
});

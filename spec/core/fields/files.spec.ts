import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FileField, ImageField, NestedField, validate, validateSync } from 'fieldwise';
import { codes, dtoOf, written } from '../../support/helpers';
import { PNG } from '../../support/images';

const multerFile = (buffer, originalname = 'a.png', mimetype = 'image/png') => ({
  originalname,
  mimetype,
  size: buffer.length,
  buffer,
});
const codesOf = async (field, v, options = {}) =>
  (await validate(dtoOf({ v: field }), { v }, options)).issues.map(({ code }) => code);

test.each([
  [FileField(), new File(['a'], 'a.txt'), []],
  [FileField(), 'a.txt', ['invalid']],
  [FileField(), new Blob(['a']), ['no_name']],
  [FileField(), new File([], 'a.txt'), ['empty']],
  [FileField({ allowEmptyFile: true }), new File([], 'a.txt'), []],
  [
    FileField({ maxSize: 1, mimeTypes: ['text/*'] }),
    new File(['ab'], 'a', { type: 'application/pdf' }),
    ['max_size', 'invalid_mime_type'],
  ],
  [ImageField(), new File([PNG], 'a.txt'), []],
  [ImageField(), multerFile(PNG), []],
  [ImageField({ mimeTypes: ['image/jpeg'] }), multerFile(PNG, 'a.jpg', 'image/jpeg'), ['invalid_mime_type']],
  ...[
    'just text',
    'BMW makes cars, and motorcycles too',
    'GIF89a is a format',
    '<svg xmlns="http://www.w3.org/2000/svg"/>',
  ].map((text) => [ImageField(), multerFile(Buffer.from(text)), ['invalid_image']]),
])('upload %#', async (field, file, expected) => {
  expect(await codesOf(field, file)).toEqual(expected);
});

test('a file on disk counts as a part of a form, and never when JSON describes it', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fieldwise-'));
  const onDisk = () => ({
    originalname: 'a.png',
    mimetype: 'image/png',
    size: PNG.length,
    path: join(folder, 'upload'),
  });
  writeFileSync(onDisk().path, PNG);
  expect(await codesOf(ImageField(), onDisk(), { form: true })).toEqual([]);
  expect(await codesOf(ImageField(), onDisk())).toEqual(['invalid']);

  const Outer = dtoOf({ inner: NestedField(() => dtoOf({ file: FileField() })) });
  expect(codes(validateSync(Outer, { inner: JSON.stringify({ file: onDisk() }) }, { form: true }))).toEqual([
    'inner.file: invalid',
  ]);
  rmSync(folder, { recursive: true });
});

test("output is a file's name", () => {
  expect([new File(['a'], 'a.txt'), multerFile(PNG), 'stored.png'].map((file) => written(FileField(), file))).toEqual([
    'a.txt',
    'a.png',
    'stored.png',
  ]);
});

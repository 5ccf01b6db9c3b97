import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { ROOT } from './environment';
import type { BundleSize, Results } from './results';

/** One form of text, an email, an integer and a boolean, as each library's manual would write it. */
const FORMS: Record<string, string> = {
  fieldwise: `
    import { BooleanField, CharField, EmailField, IntegerField, validateSync } from 'fieldwise';
    class Form {
      @CharField({ maxLength: 30 }) name!: string;
      @EmailField() email!: string;
      @IntegerField({ minValue: 13 }) age!: number;
      @BooleanField() newsletter!: boolean;
    }
    globalThis.badFields = (input) => Object.keys(validateSync(Form, input).errors);`,
  zod: `
    import * as z from 'zod';
    const form = z.object({
      name: z.string().trim().min(1).max(30),
      email: z.email(),
      age: z.int().min(13),
      newsletter: z.boolean(),
    });
    globalThis.badFields = (input) => form.safeParse(input).error?.issues.map((issue) => issue.path[0]) ?? [];`,
};

const GOOD = { name: 'Ann', email: 'ann@example.com', age: 30, newsletter: true };
const BAD = { name: '', email: 'ann', age: 12, newsletter: 'perhaps' };

function sizeOf(contents: string): BundleSize {
  const [{ text }] = buildSync({
    stdin: { contents, loader: 'ts', resolveDir: ROOT },
    bundle: true,
    minify: true,
    write: false,
    platform: 'browser',
    target: 'es2022',
    // In place of the repository's own, whose paths lead to the sources.
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  }).outputFiles;

  const page = {} as { badFields(input: object): string[] };
  runInNewContext(text, page);
  assert.deepEqual([...page.badFields(GOOD)], []);
  assert.deepEqual([...page.badFields(BAD)], Object.keys(BAD));
  return { minified: Buffer.byteLength(text), gzipped: gzipSync(text).length };
}

/** What a browser downloads for the form, which is also run once. */
export function measureBundles(ids: string[]): Results['bundles'] {
  return Object.fromEntries(ids.filter((id) => id in FORMS).map((id) => [id, sizeOf(FORMS[id])]));
}

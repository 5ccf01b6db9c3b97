import { readFileSync } from 'node:fs';
import { typeErrors } from '../support/compiler';

const MISFITS = [
  ['CharField({ allowNull: true })', 'string', 'Add | null'],
  ['CharField({ required: false })', 'string', 'Add ? after'],
  ['ListField(f.CharField())', 'string', 'add []'],
  ['CharField()', 'string[]', 'use ListField'],
  ['CharField()', 'number', 'Use another field'],
];
const misfits = `import * as f from 'fieldwise';
  export class Dto {\n${MISFITS.map(([field, type], index) => `@f.${field} p${index}!: ${type};`).join('\n')}\n}`;

const additions = { 'types/additions.ts': readFileSync(`${__dirname}/additions.ts`, 'utf8') };

test('with legacy decorators, just the marked lines do not compile, and a misfit says what to change', () => {
  expect(typeErrors({ ...additions, 'types/misfits.ts': misfits })).toEqual(
    MISFITS.map(([, , advice]) => expect.stringContaining(advice)),
  );
});

test('with standard decorators, just the marked lines do not compile', () => {
  expect(typeErrors(additions, { experimentalDecorators: false, emitDecoratorMetadata: false })).toEqual([]);
});

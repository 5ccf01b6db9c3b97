import { readFileSync } from 'node:fs';
import { outputOf, typeErrors } from '../support/compiler';

const STANDARD = { experimentalDecorators: false, emitDecoratorMetadata: false };
const fixture = (name) => ({ [`types/${name}`]: readFileSync(`${__dirname}/${name}`, 'utf8') });

// A line after `@ts-expect-error` that does compile is an error too.
test.each([
  ['legacy', { ...fixture('core.ts'), ...fixture('integrations.ts') }, {}],
  ['standard', fixture('core.ts'), STANDARD],
])('with %s decorators, just the marked lines do not compile', (_, sources, options) => {
  expect(typeErrors(sources, options)).toEqual([]);
});

test('standard decorators work at run time, with inheritance and clear mistakes', async () => {
  const source = `
    import { CharField, IntegerField, Meta, Unique, validateSync, ValidateWith } from 'fieldwise';
    @ValidateWith(() => 'First.') @ValidateWith(() => 'Second.')
    class Base { @CharField() @Unique({ lookup: () => ['taken'] }) firstName = 'Ann'; }
    @Meta({ naming: 'snake_case' })
    class Sub extends Base { @IntegerField() age; }
    class Broken { @CharField({ minLength: 2, maxLength: 1 }) name; }
    console.log(validateSync(Base, {}).errors);
    console.log(validateSync(Sub, { first_name: 'taken' }).issues.map(({ path, code }) => path + ' ' + code));
    try { validateSync(Broken, {}); } catch (error) { console.log(error.message.slice(0, 22)); }`;
  expect((await outputOf(source, (value) => JSON.stringify(value), STANDARD)).split('\n')).toEqual([
    '{"non_field_errors":["First.","Second."]}',
    '["first_name unique","age required"]',
    '"Broken.name: minLength"',
  ]);
});

import { CharField, validateSync, ValidateWith, Validator } from 'fieldwise';
import * as locales from 'fieldwise/locales';
import { dtoOf, pause } from '../support/helpers';

const { en, ...translations } = locales;
const formsOf = (message) => (typeof message === 'string' ? [message] : Object.values(message));
const placeholdersOf = (text) => (text.match(/\{\w+\}/g) ?? []).sort();

test('there are seven translations', () => {
  expect(Object.keys(translations).sort()).toEqual(['de', 'es', 'fr', 'ja', 'ko', 'ptBR', 'zhCN']);
});

test.each(Object.entries(translations))('%s has every code, with the same placeholders', (_, locale) => {
  expect(Object.keys(locale).sort()).toEqual(Object.keys(en).sort());
  for (const [key, message] of Object.entries(locale)) {
    for (const form of formsOf(message))
      expect([key, placeholdersOf(form)]).toEqual([key, placeholdersOf(formsOf(en[key])[0])]);
  }
});

const validator = new Validator({ locales: { ...translations, 'de-CH': { blank: 'Leer.' } } });
const Dto = dtoOf({ name: CharField() });

test.each([
  ['de-AT', 'de'],
  ['de-CH', 'de'],
  ['DE_at', 'de'],
  ['pt-BR', 'ptBR'],
  ['pt', 'ptBR'],
  ['zh-Hans', 'zhCN'],
  ['zh-TW', 'en'],
  ['sv', 'en'],
  ['no tag!', 'en'],
  [undefined, 'en'],
])('%s is served by %s', (locale, served) => {
  expect(validator.validateSync(Dto, {}, { locale }).errors.name).toEqual([locales[served].required]);
});

test.each([
  ['en', 1, 'one'],
  ['en', 0, 'other'],
  ['fr', 0, 'one'],
  ['fr', 2, 'other'],
  ['es', 1, 'one'],
])('in %s, %d takes the form %s', (locale, maxLength, form) => {
  const { errors } = validator.validateSync(dtoOf({ name: CharField({ maxLength }) }), { name: 'long' }, { locale });
  expect(errors.name).toEqual([locales[locale].max_length[form].replace('{max_length}', maxLength)]);
});

test('concurrent calls in two locales do not mix', async () => {
  const Slow = dtoOf({ wait: [CharField(), ValidateWith((ms) => pause(Number(ms)))], name: CharField() });
  const results = await Promise.all(
    [
      ['ja', 10],
      ['fr', 0],
      ['ko', 5],
    ].map(([locale, wait]) => validator.validate(Slow, { wait }, { locale })),
  );
  expect(results.map(({ errors }) => errors.name[0])).toEqual(
    ['ja', 'fr', 'ko'].map((locale) => locales[locale].required),
  );
  expect(validateSync(Dto, {}).errors.name).toEqual([en.required]);
});

test("a locale may translate a rule's own code", () => {
  const Ruled = dtoOf({ name: [CharField(), ValidateWith(() => 'Reserved.', { code: 'reserved' })] });
  const own = new Validator({ locales: { de: { ...locales.de, reserved: 'Reserviert.' } } });
  expect(['de', 'en'].map((locale) => own.validateSync(Ruled, { name: 'a' }, { locale }).errors.name[0])).toEqual([
    'Reserviert.',
    'Reserved.',
  ]);
});

import { readFileSync } from 'node:fs';
import * as fieldwise from 'fieldwise';

function fieldFor({ type, hook: _hook, pattern, choices, child, schema, ...options }, ruleFor) {
  const withRules = { ...options, ...(options.validators && { validators: options.validators.map(ruleFor) }) };
  const nested = schema && classFor(schema, ruleFor);
  const leading = [
    pattern && new RegExp(pattern),
    choices,
    child && fieldFor(child, ruleFor),
    nested && (() => nested),
  ];
  return fieldwise[type](...leading.filter(Boolean), withRules);
}

function classFor({ fields, validators = [], validate }, ruleFor) {
  class Dto {}
  for (const [name, field] of Object.entries(fields)) {
    fieldFor(field, ruleFor)(Dto.prototype, name);
    if (field.hook) Dto.prototype[`validate_${name}`] = ruleFor(field.hook);
  }
  for (const label of validators.toReversed()) fieldwise.ValidateWith(ruleFor(label))(Dto);
  if (validate) Dto.prototype.validate = ruleFor(validate);
  return Dto;
}

function codeMap({ issues, errors }) {
  const map = structuredClone(errors);
  for (const { path, code, message } of issues) {
    const messages = path.reduce((node, key) => node[key], map);
    messages[messages.indexOf(message)] = code;
  }
  return map;
}

const STYLES = {
  validateSync: { call: fieldwise.validateSync, wrap: (rule) => rule },
  'validate, with every rule async': { call: fieldwise.validate, wrap: (rule) => async () => rule() },
};

describe.each(['fields', 'objects', 'order', 'forms'])('%s.json', (file) => {
  const groups = JSON.parse(readFileSync(`${__dirname}/${file}.json`, 'utf8'));
  const cases = groups.flatMap(({ name, schema, cases: own }) =>
    own.map((one, index) => [`${name} ${index}`, schema, one]),
  );

  test.each(cases)('%s', async (name, schema, { input, form, options, fail = [], data, codes, calls }) => {
    for (const [style, { call, wrap }] of Object.entries(STYLES)) {
      const called = [];
      const ruleFor = (label) =>
        wrap(() => {
          called.push(label);
          if (fail.includes(label)) throw new fieldwise.ValidationError('No.', { code: label });
        });
      const result = await call(
        classFor(schema, ruleFor),
        form === undefined ? input : new URLSearchParams(form),
        options,
      );

      const answer = JSON.parse(JSON.stringify(result.valid ? { data: result.data } : { codes: codeMap(result) }));
      expect(answer).toEqual({ data, codes });
      // Rows that wait may interleave.
      const mayInterleave = style !== 'validateSync' && /many|list/.test(name);
      if (calls) expect(mayInterleave ? called.toSorted() : called).toEqual(mayInterleave ? calls.toSorted() : calls);
    }
  });
});

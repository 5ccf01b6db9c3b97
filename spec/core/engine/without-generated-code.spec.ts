import * as f from 'fieldwise';
import { dtoOf } from '../../support/helpers';

// Jest runs the core's tests in two projects. This holds each to its name.
test('code is generated in the project "generated", and never in "walked"', () => {
  const stacks = [];
  const note = (value) => (stacks.push(new Error().stack), value);
  const Dto = dtoOf({
    name: [f.CharField(), f.ValidateWith(() => note(true))],
    shown: f.SerializerMethodField(),
  });
  Dto.prototype.getShown = () => note('yes');

  f.validateSync(Dto, { name: 'Ann' });
  f.validateSync(Dto, [{ name: 'Ann' }], { many: true });
  f.serialize(Dto, { name: 'Ann' });

  const isGenerated = stacks.map((stack) => /\bgenerated[A-Z]\w+ \(eval at /.test(stack));
  expect(isGenerated).toEqual(Array(3).fill(globalThis.JEST_PROJECT === 'generated'));
});

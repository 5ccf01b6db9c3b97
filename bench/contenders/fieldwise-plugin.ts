import type { Validator } from 'fieldwise';
import { classValidator, declareOrder, declarePayment, declareSignup, type ClassValidator } from './class-validator';
import { loadPackage, type Contender } from './contender';
import { fieldwise, validationsOn } from './fieldwise';

type Library = ClassValidator & { validator: Validator };

/** class-validator's classes, unchanged, run by the plug-in. */
export const fieldwisePlugin: Contender<Library> = {
  label: 'class-validator, by fieldwise',
  packages: [...fieldwise.packages, ...classValidator.packages],
  load() {
    const { Validator } = fieldwise.load();
    const plugin = loadPackage('fieldwise/class-validator') as typeof import('fieldwise/class-validator');
    return { ...classValidator.load(), validator: new Validator({ plugins: [plugin.classValidator()] }) };
  },
  operations: validationsOn(({ validator }: Library) => validator, { declareSignup, declareOrder, declarePayment }),
  timedOn: ['signup', 'invalid', 'order', 'payment', 'async', 'instance'],
};

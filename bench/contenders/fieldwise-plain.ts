import { once } from '../support/decorate';
import type { Contender } from './contender';
import { fieldwise, operationsOn, type Fieldwise } from './fieldwise';

export const fieldwisePlain: Contender<Fieldwise> = {
  ...fieldwise,
  label: 'fieldwise, compile: false',
  operations: operationsOn(once(({ Validator }: Fieldwise) => new Validator({ compile: false }))),
  timedOn: ['signup', 'invalid', 'order', 'payment', 'async', 'instance', 'serialize', 'startup'],
};

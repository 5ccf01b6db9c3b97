import assert from 'node:assert/strict';
import { decorate, type Dto } from '../support/decorate';
import type { Contender } from './contender';
import { fieldwise, type Fieldwise } from './fieldwise';

// Held, as an application's modules would hold them.
const others: Dto[] = [];

/** Each class has keys of its own, so that the engine's shared code meets 2,000 layouts. */
function declareOther({ CharField, EmailField, IntegerField, validateSync }: Fieldwise, index: number): Dto {
  // The compiler takes only literal types as the names of properties.
  const name = `name${index}` as 'name';
  const email = `email${index}` as 'email';
  const count = `count${index}` as 'count';
  class Other {
    [name]!: string;
    [email]!: string;
    [count]!: number;
  }
  decorate(Other, {
    [name]: CharField({ maxLength: 50 }),
    [email]: EmailField(),
    [count]: IntegerField({ minValue: 0 }),
  });
  assert.ok(validateSync(Other, { [name]: 'Ann', [email]: 'ann@example.com', [count]: index }).valid);
  return Other;
}

export const fieldwiseCrowded: Contender<Fieldwise> = {
  ...fieldwise,
  label: 'fieldwise, 2,000 other classes',
  load() {
    const library = fieldwise.load();
    for (let index = 0; index < 2000; index++) others.push(declareOther(library, index));
    return library;
  },
  // All workloads are warmed, so that the other classes are the only difference.
  timedOn: ['signup'],
};

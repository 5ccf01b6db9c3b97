import { Validator } from 'fieldwise';
import { codes } from '../support/helpers';
import { checks } from './suite/checks';
import { concurrency } from './suite/concurrency';
import { conditions } from './suite/conditions';
import { output } from './suite/output';
import { queries } from './suite/queries';
import { saves } from './suite/saves';
import { scopes } from './suite/scopes';
import { transactions } from './suite/transactions';

/** What a store must do. README.md describes the harness that `open` gives. */
export function storeSuite(title, open, { hasManyToMany = true } = {}) {
  describe(title, () => {
    const on = { hasManyToMany, title };
    beforeAll(async () => {
      const harness = await open();
      const validator = new Validator({ store: harness.store });
      const dto = (name, fields, options = {}) => harness.ModelSerializer(harness.models[name], { fields, ...options });
      const write = async (Dto, input, options = {}, through = validator) =>
        through.save(await through.validateOrThrow(Dto, input, options));
      let serial = 0;
      Object.assign(on, harness, {
        validator,
        dto,
        write,
        check: async (Dto, input, options = {}, through = validator) =>
          codes(await through.validate(Dto, input, options)),
        /** A name that no row has. */
        fresh: () => `n${++serial}`,
        add: (name, rows) =>
          write(dto(name, [...new Set([rows].flat().flatMap(Object.keys))]), rows, { many: Array.isArray(rows) }),
        /** The row as the store fetches it now. */
        fetch: async (name, { id }) =>
          (
            await harness.store.find({
              model: harness.models[name],
              keys: [{ id }],
              ignoreCase: [],
              purpose: 'reference',
            })
          )[0].rows[0],
        column: async (text) =>
          (await harness.query(text))
            .map((row) => Object.values(row)[0])
            .map((value) => (typeof value === 'bigint' ? Number(value) : value)),
      });
    });
    afterAll(() => on.close());

    describe('checks', () => checks(on));
    describe('saves', () => saves(on));
    describe('conditions', () => conditions(on));
    describe('scopes', () => scopes(on));
    describe('queries', () => queries(on));
    describe('output', () => output(on));
    describe('concurrency', () => concurrency(on));
    describe('transactions', () => transactions(on));
  });
}

import { Validator } from 'fieldwise';
import { typeormStore } from 'fieldwise/typeorm';
import { openDatabase } from '../../support/databases';
import { codes } from '../../support/helpers';

/** Runs `work` on an empty database of its own. */
export async function onDatabase(type, entities, work, options = {}) {
  const database = await openDatabase(type, entities, options);
  const { dataSource } = database;
  const validator = new Validator({ store: typeormStore(dataSource) });
  const create = async (Dto, input, call = {}) => validator.save(await validator.validateOrThrow(Dto, input, call));
  try {
    await work({
      ...database,
      manager: dataSource.manager,
      validator,
      create,
      patch: (Dto, instance, input) => create(Dto, input, { instance, partial: true }),
      check: async (Dto, input, call = {}) => codes(await validator.validate(Dto, input, call)),
      output: (Dto, object) => validator.serialize(Dto, object),
    });
  } finally {
    await database.close();
  }
}

import type { DataSource, EntityManager } from 'typeorm';
import type { CompleteStore } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { SqlStore } from '../sql/sql-store';
import { noteSchemas } from './declared-entity';
import { TypeormDriver } from './driver';

/** A `Store` with every method. */
export interface TypeormStore extends CompleteStore {
  /** Inside `static create` and `static update`, the manager of the save's transaction. */
  readonly manager: EntityManager;
}

class EntityStore extends SqlStore<TypeormDriver> implements TypeormStore {
  get manager(): EntityManager {
    this.noteLent();
    return this.driver.manager;
  }
}

/** The store of a TypeORM data source, or of one entity manager and its transaction. */
export function typeormStore(source: DataSource | EntityManager): TypeormStore {
  if (typeof source?.createQueryBuilder !== 'function') {
    throw new DefinitionError('typeormStore needs a DataSource or an EntityManager.');
  }
  const driver = new TypeormDriver('manager' in source ? source.manager : source);
  noteSchemas(Object.values(driver.dataSource.options.entities ?? []));
  return new EntityStore(driver);
}

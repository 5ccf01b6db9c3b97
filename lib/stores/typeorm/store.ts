import type { DataSource, EntityManager } from 'typeorm';
import type { CompleteStore } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { SqlStore } from '../sql/sql-store';
import { noteSchemas } from './declared-entity';
import { TypeormDriver } from './driver';

/**
 * What `typeormStore` gives: a `Store` with every method, and the entity manager that it works with.
 *
 * @example
 * ```ts
 * declare class Account { id: number; name: string }
 *
 * class AccountDto {
 *   @CharField() name!: string;
 *
 *   static create(data: AccountDto, { store }: { store: TypeormStore }) {
 *     return store.manager.save(Account, { name: data.name });
 *   }
 * }
 * ```
 */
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

/**
 * Connects fieldwise to TypeORM. The store of a data source uses whatever `dataSource.manager` is at each call, so it
 * joins a transaction of typeorm-transactional. The store of an entity manager works in that manager's transaction,
 * and is cheap to make.
 *
 * @example
 * ```ts
 * declare const dataSource: import('typeorm').DataSource;
 * declare const data: object;
 *
 * const validator = new Validator({ store: typeormStore(dataSource) });
 *
 * async function saveWithOtherWork() {
 *   await dataSource.transaction((manager) => validator.save(data, { store: typeormStore(manager) }));
 * }
 * ```
 */
export function typeormStore(source: DataSource | EntityManager): TypeormStore {
  if (typeof source?.createQueryBuilder !== 'function') {
    throw new DefinitionError('typeormStore needs a DataSource or an EntityManager.');
  }
  const driver = new TypeormDriver(source);
  if (!noted.has(driver.dataSource) || !driver.manager.queryRunner)
    noteSchemas(Object.values(driver.dataSource.options.entities ?? []));
  noted.add(driver.dataSource);
  return new EntityStore(driver);
}

const noted = new WeakSet<DataSource>();

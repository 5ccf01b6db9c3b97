import type { DataSource, EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import type { Row } from '../../core/support/objects';
import type { Driver } from '../sql/driver';
import type { Sql } from '../sql/statement';
import { rethrowAsUsers } from '../sql/violations';

/** The driver inside a transaction, as the writes need it. */
export interface TransactionDriver extends Driver {
  readonly dataSource: DataSource;
  readonly manager: EntityManager;
}

type EntityEvent = 'beforeInsert' | 'afterInsert' | 'beforeUpdate' | 'afterUpdate' | 'afterLoad';

/** Whether a listener or a subscriber would hear of an event. Telling no one costs a promise for each row. */
export function isHeard({ subscribers }: DataSource, metadata: EntityMetadata, event: EntityEvent): boolean {
  return (
    metadata[`${event}Listeners`].length > 0 ||
    subscribers.some((subscriber) => event in subscriber && listensTo(subscriber.listenTo?.(), metadata))
  );
}

function listensTo(wanted: unknown, { target }: EntityMetadata): boolean {
  return (
    typeof wanted !== 'function' ||
    typeof target !== 'function' ||
    wanted === Object ||
    wanted === target ||
    Object.prototype.isPrototypeOf.call(wanted, target)
  );
}

/** Runs the listeners and subscribers of an event within a write. */
export function tell({ manager }: TransactionDriver, ...event: [string, EntityMetadata, ...unknown[]]): Promise<void> {
  const { broadcaster } = manager.queryRunner!;
  return (broadcaster.broadcast as (...args: unknown[]) => Promise<void>)(...event).catch(rethrowAsUsers);
}

export function runText({ driver }: DataSource, runner: QueryRunner, sql: Sql, text: string): Promise<Row[]> {
  // TypeORM 0.3 takes a third argument.
  const escape = driver.escapeQueryWithParameters.bind(driver) as (...args: unknown[]) => [string, unknown[]];
  return runner.query(...escape(text, sql.parameters, {})) as Promise<Row[]>;
}

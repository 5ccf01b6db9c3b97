import type { DataSource, EntityManager } from 'typeorm';
import type { Driver } from '../sql/driver';

/** The driver inside a transaction, as the writes need it. */
export interface Writing extends Driver {
  readonly dataSource: DataSource;
  readonly manager: EntityManager;
}

/** Whether anything would hear of an event. Telling no one costs a promise for each row. */
export function isHeard(
  { dataSource }: Writing,
  listeners: unknown[],
  method: 'beforeInsert' | 'afterInsert' | 'beforeUpdate' | 'afterUpdate',
): boolean {
  return listeners.length > 0 || dataSource.subscribers.some((subscriber) => method in subscriber);
}

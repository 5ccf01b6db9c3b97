// An entity need not have a property for a foreign key. Keeping the key spares output a query for the related row.
import type { Row } from '../../core/support/objects';
import { sideTable } from '../../core/support/side-table';
import type { Column } from '../sql/table';

const foreignKeys = sideTable<Row>();

/** `values` go by the names of their columns. */
export function keepForeignKeys(entity: object, values: Row | undefined): void {
  foreignKeys.set(entity, values);
}

export function storedForeignKey(entity: object, { name }: Column): unknown {
  return foreignKeys.get(entity)?.[name];
}

export function foreignKeysOf(entity: object): Readonly<Row> | undefined {
  return foreignKeys.get(entity);
}

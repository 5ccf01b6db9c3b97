import type { ObjectLiteral } from 'typeorm';
import type { Row } from '../../core/support/objects';
import { DIALECTS } from '../sql/dialects/index';
import { Sql } from '../sql/statement';
import { adopt } from './entities';
import { foreignKeysOf, keepForeignKeys } from './foreign-keys';
import type { EntityLayout } from './layout';
import type { EntityColumn, EntityTable } from './tables';
import { isHeard, type TransactionDriver } from './transaction-driver';

/** The end of a write, by which it gives some columns back as a load would read them. */
export class Returning {
  readonly clause: string;

  /** Without `only`, it gives all columns. With it, any trigger may have changed one of the others. */
  constructor(
    private readonly driver: TransactionDriver,
    private readonly table: EntityTable,
    private readonly layout: EntityLayout,
    private readonly only?: readonly EntityColumn[],
  ) {
    const sql = new Sql(driver.dialect);
    const selected = this.columns.map((column, at) => `${layout.expressionOf(sql, column)} AS fw_${at}`);
    const trigger = sql.dialect.hasTrigger?.(sql.table(table), only ? 'any' : 'after');
    this.clause = ` RETURNING ${[...selected, ...(trigger ? [`${trigger} AS fw_triggers`] : [])].join(', ')}`;
  }

  private get columns(): readonly EntityColumn[] {
    return this.only ?? this.layout.columns;
  }

  /** Whether a trigger may have changed the row in a way that this does not show. */
  mayBeOutdated(returned: Row): boolean {
    return DIALECTS[this.driver.dialect].triggersRunAfterReturning || returned.fw_triggers === true;
  }

  keyOf(returned: Row): unknown[] {
    return (this.table.primaryKey as EntityColumn[]).map((column) =>
      this.layout.valueOf(column, returned[`fw_${this.columns.indexOf(column)}`]),
    );
  }

  /** Gives an entity the returned values, and tells whether it has all of them as a load would. */
  adoptInto(entity: ObjectLiteral, returned: Row): boolean {
    let foreignKeys: Row | undefined = foreignKeysOf(entity);
    let isExact = true;
    this.columns.forEach((column, at) => {
      const value = this.layout.valueOf(column, returned[`fw_${at}`]);
      if (column.property === undefined) foreignKeys = { ...foreignKeys, [column.name]: value };
      if (!adopt(this.table, entity, column, value)) isExact = false;
    });
    keepForeignKeys(entity, foreignKeys);
    return isExact;
  }
}

/** A listener may leave something on an entity that a load would not, or the other way round. */
export function hasListeners(
  { dataSource }: TransactionDriver,
  { metadata }: EntityTable,
  write: 'Insert' | 'Update',
): boolean {
  return ([`before${write}`, `after${write}`, 'afterLoad'] as const).some((event) =>
    isHeard(dataSource, metadata, event),
  );
}

import type { ObjectLiteral } from 'typeorm';
import { familyOf } from '../../data/model/column-types';
import type { Change } from '../sql/driver';
import type { Column } from '../sql/table';
import { isDate, isPlainObject } from '../../core/support/objects';
import { cloneValue, identityOf } from '../../core/support/values';
import { assign, copyEntity, detachEmbeddeds, lendUnstored } from './entities';
import {
  withDaysAsText,
  type ColumnMetadata,
  type EntityColumn,
  type EntityTable,
  type RelationMetadata,
} from './tables';

/**
 * One entity on its way through an update. As under TypeORM's own `save`, listeners are shown the caller's very object,
 * which alone has its `#private` state. It is put back as it was afterwards, since the transaction may still fail.
 */
export class EntityEdit {
  readonly entity: ObjectLiteral;
  readonly stored: ObjectLiteral;
  /** The columns to write, with their values. */
  written = new Map<EntityColumn, unknown>();
  private readonly original: PropertyDescriptorMap | undefined;
  private submitted = new Set<Column>();
  private before: string[] = [];
  private takeBack: (() => void) | undefined;

  constructor(
    private readonly table: EntityTable,
    private readonly change: Change,
    isListenedTo: boolean,
  ) {
    const { instance, stored } = change;
    const isBorrowed = isListenedTo && !isPlainObject(instance) && Object.isExtensible(instance);
    this.original = isBorrowed ? Object.getOwnPropertyDescriptors(instance) : undefined;
    this.entity = isBorrowed ? instance : copyEntity(table.metadata, instance);
    this.stored = stored === instance ? copyEntity(table.metadata, stored) : stored;
    if (isBorrowed) detachEmbeddeds(table.metadata, instance);
    if (isListenedTo) this.detachValues();
  }

  get hasUnstored(): boolean {
    return this.takeBack !== undefined;
  }

  get updatedColumns(): ColumnMetadata[] {
    return [...this.written.keys()].map(({ metadata }) => metadata).filter((column) => !column.isVirtual);
  }

  get updatedRelations(): RelationMetadata[] {
    const relations = [...this.written.keys()].flatMap(({ metadata }) => metadata.relationMetadata ?? []);
    return [...new Set(relations)].filter((relation) => relation.getEntityValue(this.entity) !== undefined);
  }

  get movesInTree(): boolean {
    return [...this.written].some(
      ([column, value]) => column.metadata.relationMetadata?.isTreeParent && value !== column.read(this.stored),
    );
  }

  apply(): void {
    const { table, entity, change } = this;
    this.submitted = assign(table, entity, change.values);
    this.before = table.columns.map((column) => fingerprint(column, column.read(entity)));
    this.takeBack = lendUnstored(table, entity, change.values);
    this.compare();
  }

  /** A column is written if it was submitted or has been changed since, and the row has another value. */
  compare(): void {
    this.written = new Map();
    this.table.columns.forEach((column, index) => {
      const value = column.read(this.entity);
      if (value === undefined || !column.metadata.isUpdate) return;
      const own = fingerprint(column, value);
      const isMeant = this.submitted.has(column) || own !== this.before[index];
      // To TypeORM a relation that is set to null has changed, whatever it was.
      const isUnlinked =
        column.metadata.relationMetadata?.getEntityValue(this.entity) === null && this.isSubmitted(column);
      if (isUnlinked || (isMeant && own !== fingerprint(column, column.read(this.stored))))
        this.written.set(column, value);
    });
  }

  result(): ObjectLiteral {
    this.takeBack?.();
    return this.original ? copyEntity(this.table.metadata, this.entity) : this.entity;
  }

  undo(): void {
    const { original, entity } = this;
    if (!original) return;
    for (const key of Object.keys(entity)) if (!Object.hasOwn(original, key)) Reflect.deleteProperty(entity, key);
    Object.defineProperties(entity, original);
  }

  private isSubmitted({ metadata }: EntityColumn): boolean {
    return Object.hasOwn(this.change.values, metadata.relationMetadata!.propertyPath);
  }

  /** A listener may change a value in place, which must not reach the caller before the commit. */
  private detachValues(): void {
    for (const column of this.table.columns) {
      const value = column.property === undefined || column.metadata.relationMetadata ? null : column.read(this.entity);
      if (typeof value !== 'object' || value === null) continue;
      const { transform } = column;
      column.write(this.entity, isOpaque(value) ? (transform?.from(transform.to(value)) ?? value) : cloneValue(value));
    }
  }
}

/** An instance of a class, whose state only its own methods may know. */
function isOpaque(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    !isPlainObject(value) &&
    !Array.isArray(value) &&
    !isDate(value) &&
    !ArrayBuffer.isView(value)
  );
}

/** Text that is the same for values that would be stored alike. */
function fingerprint(column: Column, value: unknown): string {
  if (value === undefined || value === null) return String(value);
  const plain = isOpaque(value) ? column.toDatabase(value) : withDaysAsText(column, value);
  // In JSON, 1 and '1' differ.
  if (familyOf(column.type) === 'json' && !column.transform) return JSON.stringify(plain, sortedKeys);
  return identityOf(typeof plain === 'boolean' ? Number(plain) : plain);
}

function sortedKeys(_key: string, value: unknown): unknown {
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1)))
    : value;
}

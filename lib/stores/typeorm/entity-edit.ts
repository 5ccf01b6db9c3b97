import type { ObjectLiteral } from 'typeorm';
import { familyOf } from '../../data/model/column-types';
import { intervalText } from '../../data/model/intervals';
import type { Change } from '../sql/driver';
import type { Column } from '../sql/table';
import { getPath, isDate, isPlainObject, type Row } from '../../core/support/objects';
import { cloneValue, identityOf } from '../../core/support/values';
import { copyEntity, detachEmbeddeds, privateProperties } from './copies';
import { assign, lendUnstored, setRelated } from './entities';
import { foreignKeysOf, keepForeignKeys } from './foreign-keys';
import {
  withDaysAsText,
  type ColumnMetadata,
  type EntityColumn,
  type EntityTable,
  type RelationMetadata,
} from './tables';

/**
 * One entity on its way through an update. As under TypeORM's own `save`, listeners are shown the caller's very object,
 * which alone has its `#private` state, or the locked entity if that object is out of date. It is put back as it was afterwards, since the transaction may still fail.
 */
export class EntityEdit {
  readonly entity: ObjectLiteral;
  readonly stored: ObjectLiteral;
  /** There is no locked row beside the caller's object: the row is gone, or that object is the locked row. */
  readonly hasNoOtherRow: boolean;
  /** The columns to write, with their values. */
  written = new Map<EntityColumn, unknown>();
  private readonly original: PropertyDescriptorMap | undefined;
  private readonly privateValues: [name: string, value: unknown][];
  private submitted = new Set<Column>();
  private before: string[] = [];
  private takeBack: (() => void) | undefined;

  constructor(
    private readonly table: EntityTable,
    private readonly change: Change,
    isListenedTo: boolean,
  ) {
    const { metadata } = table;
    const { instance, stored } = change;
    this.hasNoOtherRow = stored === instance;
    const isOutdated = isListenedTo && !this.hasNoOtherRow && this.isOutdated();
    const subject = isOutdated ? stored : instance;
    const isBorrowed = isListenedTo && !isPlainObject(subject) && Object.isExtensible(subject);
    this.stored = stored === subject ? copyEntity(metadata, stored) : stored;
    if (stored === subject) keepForeignKeys(this.stored, foreignKeysOf(stored));
    this.original = isBorrowed ? Object.getOwnPropertyDescriptors(subject) : undefined;
    this.privateValues = isBorrowed
      ? privateProperties(metadata, subject).map((name) => [name, (subject as Row)[name]])
      : [];
    this.entity = isBorrowed ? subject : copyEntity(metadata, subject);
    if (isOutdated) this.takeOverUnstored();
    if (isBorrowed) detachEmbeddeds(metadata, subject);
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
      const isMeant = this.submitted.has(column) || fingerprint(column, value) !== this.before[index];
      if (isMeant && !isSameValue(column, value, column.read(this.stored))) this.written.set(column, value);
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
    for (const [name, value] of this.privateValues) if (entity[name] !== value) entity[name] = value;
  }

  /** Listeners that compute one column from others must not go by values that another writer has replaced. */
  private isOutdated(): boolean {
    const { instance, stored, values } = this.change;
    return this.table.columns.some((column) => {
      const { property, isHidden, metadata } = column;
      if (property === undefined || isHidden || Object.hasOwn(values, property)) return false;
      const own = getPath(instance, property);
      const isStamp = metadata.isUpdateDate || metadata.isVersion;
      return !isStamp && !isSameValue(column, own, getPath(stored, property));
    });
  }

  /** Gives the locked entity what only the caller's object has, such as its loaded relations. */
  private takeOverUnstored(): void {
    const { entity, table, change } = this;
    const instance = change.instance as Row;
    for (const key of Object.keys(instance)) if (entity[key] === undefined) entity[key] = instance[key];
    for (const relation of table.metadata.relationsWithJoinColumns) {
      const { ownColumns } = table.relations.get(relation.propertyPath)!;
      const isSameRow = ownColumns.every((column) =>
        isSameValue(column, column.read(instance), column.read(this.stored)),
      );
      setRelated(relation, entity, isSameRow ? relation.getEntityValue(instance) : undefined);
    }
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

/** A driver gives a decimal or a big integer as text, also where the entity was made with a number. */
function isSameValue(column: Column, own: unknown, stored: unknown): boolean {
  const isNumeric =
    typeof own === 'number' &&
    typeof stored === 'string' &&
    ['integer', 'decimal'].includes(familyOf(column.type)) &&
    !column.transform;
  return (isNumeric && own === Number(stored)) || fingerprint(column, own) === fingerprint(column, stored);
}

/** Text that is the same for values that would be stored alike. */
function fingerprint(column: Column, value: unknown): string {
  if (value === undefined || value === null) return String(value);
  const plain = isOpaque(value) ? column.toDatabase(value) : withDaysAsText(column, value);
  if (familyOf(column.type) === 'interval' && !column.transform && !column.isArray)
    return intervalText(value) ?? identityOf(value);
  // In JSON, 1 and '1' differ.
  if (familyOf(column.type) === 'json' && !column.transform) return JSON.stringify(plain, sortedKeys);
  return identityOf(typeof plain === 'boolean' ? Number(plain) : plain);
}

function sortedKeys(_key: string, value: unknown): unknown {
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1)))
    : value;
}

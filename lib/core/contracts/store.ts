import type { Predicate } from './condition';

/** Whatever names a table to its store: an entity class, a name or a schema object. */
export type Model = object | string;

/** Values by property. A dotted name reaches into an embedded object, and a relation holds an object or its key. */
export type Values = Record<string, unknown>;

export interface RelationInfo {
  kind: 'one-to-one' | 'many-to-one' | 'one-to-many' | 'many-to-many';
  model: Model;
  /** The property of the related model that holds the foreign key, where it is on that side. */
  heldBy?: string;
  /** The properties that the foreign key refers to, where they are not the primary key. */
  references?: string[];
  /** The model's own properties that hold the foreign key, in the order of what they refer to. */
  foreignKey?: string[];
}

export interface ModelInfo {
  primaryKey: string[];
  /** Whether the database makes the key of a new row. */
  generatesKey: boolean;
  /** The properties that are stored in the model's own table, relations aside. */
  columns: string[];
  /** The columns that are not selected with their row. */
  hidden?: string[];
  relations: Record<string, RelationInfo | undefined>;
  /** `remove` only marks a row as deleted. */
  softDeletes?: boolean;
  /** The other models whose rows are rows of this one too, since they share its table. */
  subtypes?: Model[];
  /** The to-one relations, or foreign key columns, whose rows the database deletes or unlinks with a row of this one. */
  dependents?: { model: Model; relation: string; onDelete: 'cascade' | 'unlink' }[];
}

export interface KeyQuery {
  model: Model;
  /** All keys name the same properties, and have `null` (which matches NULL) in the same ones. */
  keys: Values[];
  /** The properties to compare without regard to case. */
  ignoreCase: string[];
  /** `'unique'` sees what a unique index sees, and needs primary keys only. `'reference'` wants whole, live rows. */
  purpose: 'unique' | 'reference';
  /** What the rows must match as well. */
  predicate?: Predicate;
}

/** What one key of a `KeyQuery` found. */
export interface Match {
  rows: object[];
  /** The key is not of the column's type, as `'abc'` is not an integer. */
  malformed?: boolean;
  /** The same text for all keys that the database takes as equal, where its collation goes beyond `ignoreCase`. */
  identity?: string;
}

export interface ListQuery {
  model: Model;
  where: Values;
  /** What the rows must match as well. */
  predicate?: Predicate;
  /** Ends with the primary key, so that the order is total. */
  order: { property: string; descending: boolean }[];
  /** Only rows past this one: a `position` from an earlier result with the same properties in `order`. */
  after?: unknown[];
  offset?: number;
  limit?: number;
  /** Soft-deleted rows count too, also in the predicate. Set only for one of some model's `dependents`. */
  withDeleted?: boolean;
}

export interface Violation {
  /** What refused: a unique index, a foreign key, a column that cannot hold the value, or another constraint. */
  kind: 'unique' | 'reference' | 'value' | 'null' | 'check';
  model?: Model;
  /** The properties of the unique index, or the one that may not be null. */
  properties?: string[];
}

/** All that fieldwise knows of a database. Validation needs the first two methods; each other serves one feature. */
export interface Store {
  /** Says that `find`, `list`, `count` and `lock` honour a `predicate`. No other store is given one. */
  readonly understandsPredicates?: boolean;
  describe(model: Model): ModelInfo;
  /** Whether the store itself keeps rows of a model from its user, so that a row which came loaded must be found again. */
  hidesRows?(model: Model): boolean;
  /** One match per key, in the order of the keys. */
  find(query: KeyQuery): Match[] | Promise<Match[]>;
  /** The value of a relation or column that the objects were fetched without, one per object. */
  load?(model: Model, objects: object[], property: string): Promise<unknown[]>;

  /** Runs `work` with a store whose writes all happen, or none. */
  transaction?<Result>(work: (store: Store) => Promise<Result>): Promise<Result>;
  /** Adds rows with their links, never overwriting any, and returns them as stored, in order. */
  insert?(model: Model, rows: Values[]): Promise<object[]>;
  /** Writes only the given values. Returns an updated copy of each object, and leaves the object itself alone. */
  update?(model: Model, changes: { instance: object; values: Values }[]): Promise<object[]>;
  remove?(model: Model, objects: object[]): Promise<void>;
  /** Makes other writers of these rows wait for the transaction, and tells which still exist and match. */
  lock?(model: Model, objects: object[], predicate?: Predicate): Promise<boolean[]>;
  /** What an error means, if it is the database refusing a write. */
  violation?(error: unknown): Violation | undefined;

  /** Live rows in order, each with its JSON-ready position; `undefined` if `after` is no such position. */
  list?(query: ListQuery): Promise<{ row: object; position: unknown[] }[] | undefined>;
  count?(model: Model, where: Values, predicate?: Predicate): Promise<number>;
}

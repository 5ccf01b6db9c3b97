import type { Predicate } from './condition';

/** Whatever names a table to its store: an entity class, a name or a schema object. */
export type Model = object | string;

/**
 * Values by property. A dotted name reaches into an embedded object, and a relation holds an object or its key. In a
 * write, the submitted fields without a column are under the non-enumerable key `Symbol.for('fieldwise.unstored')`.
 */
export type Values = Record<string, unknown>;

/** A relation, limited to some of its live rows. */
export interface RelationStep {
  /** The relation's property. */
  relation: string;
  /** What the related rows must match. The others count as missing. All match by default. */
  predicate?: Predicate;
}

/** The related rows that a store has fetched along with a row, by relation. `null` is a missing one. */
export type Joined = Record<string, object | null>;

/** What `Store.find` is asked: the rows of many keys at once. */
export interface KeyQuery {
  /** Whose rows to find. */
  model: Model;
  /** All keys name the same properties, and have `null` (which matches NULL) in the same ones. */
  keys: Values[];
  /** The properties to compare without regard to case. */
  ignoreCase: string[];
  /** `'unique'` sees what a unique index sees, and needs primary keys only. `'reference'` wants whole, live rows. */
  purpose: 'unique' | 'reference';
  /** What the rows must match as well. */
  predicate?: Predicate;
  /** Asks a transaction to see what others have committed since its first read, as MySQL does not by itself. */
  current?: boolean;
  /** To-one relations that will be needed next. A store may fetch any of them along, as `joined`, or ignore this. */
  join?: RelationStep[];
}

/** What one key of a `KeyQuery` found. */
export interface Match {
  /** Empty where no row has the key. */
  rows: object[];
  /** The key is not of the column's type, as `'abc'` is not an integer. */
  malformed?: boolean;
  /** The same text for all keys that the database takes as equal, where its collation goes beyond `ignoreCase`. */
  identity?: string;
  /** For each of `rows`, what was fetched of the query's `join`. */
  joined?: Joined[];
}

/**
 * One step of an order. A store is given more than its first two properties only if it `understandsOrderTerms`.
 *
 * @example
 * ```ts
 * const byAuthor: OrderTerm = { property: 'name', through: [{ relation: 'author' }], descending: false };
 * const mostReviewed: OrderTerm = { property: 'reviews', count: {}, descending: true };
 * ```
 */
export interface OrderTerm {
  /** A column, a relation with its foreign key here, one of the model's `virtual` attributes, or the relation to `count`. */
  property: string;
  /** Puts the highest value first. */
  descending: boolean;
  /** The to-one relations that lead to the model which has `property`. Without a row there, the value is NULL. */
  through?: RelationStep[];
  /** Sorts by how many live rows of the relation `property` match the predicate. */
  count?: Pick<RelationStep, 'predicate'>;
  /** NULL counts as the lowest value. By default it counts as the highest. */
  nullsLowest?: boolean;
}

/** What `Store.list` is asked: one page of live rows. */
export interface ListQuery {
  /** Whose rows to list. */
  model: Model;
  /** The values that the rows must have. `null` matches NULL. */
  where: Values;
  /** What the rows must match as well. */
  predicate?: Predicate;
  /** Ends with the primary key, so that the order is total. */
  order: OrderTerm[];
  /** Only rows past this one: a `position` from an earlier result with the same properties in `order`. */
  after?: unknown[];
  /** `false` says that no `position` will be read, so a store may leave them empty. */
  positions?: boolean;
  /** How many rows to skip. None by default. */
  offset?: number;
  /** The most rows to give. All by default. */
  limit?: number;
  /** Soft-deleted rows count too, also in the predicate. Set only for one of some model's `dependents`. */
  withDeleted?: boolean;
  /** To-one relations that will be needed next. A store may fetch any of them along, as `joined`, or ignore this. */
  join?: RelationStep[];
}

/** One row of a list. */
export interface ListedRow {
  /** The row, as the ORM makes it. */
  row: object;
  /** Its place in the order, ready for JSON, to pass as `after`. */
  position: unknown[];
  /** What was fetched of the query's `join`. */
  joined?: Joined;
}

/** Asks about one relation of many stored objects at once. It goes by the stored rows, whatever the objects hold. */
export interface RelatedQuery extends RelationStep {
  /** The model of `objects`. */
  model: Model;
  /** Each has its primary key. */
  objects: object[];
}

/** Which rows `Store.lockRows` is to hold, and against what. */
export interface LockQuery {
  /** The model of `objects`. */
  model: Model;
  /** Each has its primary key. */
  objects: object[];
  /** What a row must match once it is locked. */
  predicate?: Predicate;
  /**
   * What the transaction will do with the rows. `'update'`, the default, makes other writers wait. `'link'` does too,
   * but is shared with others who only link them. `'delete'` also keeps new rows from referring to them.
   */
  purpose?: 'update' | 'link' | 'delete';
  /** With `'link'`: the lock is not shared, since the transaction may go on to update the rows. `false` by default. */
  alone?: boolean;
  /** A soft-deleted row counts as gone. `false` by default. */
  liveOnly?: boolean;
}

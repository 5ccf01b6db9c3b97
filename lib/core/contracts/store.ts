import type { ColumnType } from './column-type';
import type { Predicate } from './condition';
import type { KeyQuery, ListedRow, ListQuery, LockQuery, Match, Model, RelatedQuery, Values } from './store-queries';

export type { ColumnType } from './column-type';
export type {
  Joined,
  KeyQuery,
  ListedRow,
  ListQuery,
  LockQuery,
  Match,
  Model,
  OrderTerm,
  RelatedQuery,
  RelationStep,
  Values,
} from './store-queries';

/** A column as a store has it. */
export interface ColumnInfo extends ColumnType {
  /** Its name in the database, by which two relations can be seen to share it. */
  readonly name: string;
  /** It may hold NULL. */
  readonly isNullable: boolean;
  /** The database or the ORM fills it in where a new row has no value. */
  readonly hasDefault?: boolean;
}

/** One relation of a model, as `Store.describe` gives it. */
export interface RelationInfo {
  /** How many rows are on each side, this model's side first. */
  kind: 'one-to-one' | 'many-to-one' | 'one-to-many' | 'many-to-many';
  /** The model of the related rows. */
  model: Model;
  /** The property of the related model that holds the foreign key, where it is on that side. */
  heldBy?: string;
  /** The properties that the foreign key refers to, where they are not the primary key. */
  references?: string[];
  /** The model's own properties that hold the foreign key, in the order of what they refer to. */
  foreignKey?: string[];
}

/**
 * What a store tells of a model, in `Store.describe`.
 *
 * @example
 * ```ts
 * const book: ModelInfo = {
 *   primaryKey: ['id'],
 *   generatesKey: true,
 *   columns: ['id', 'title', 'authorId'],
 *   relations: { author: { kind: 'many-to-one', model: 'author', foreignKey: ['authorId'] } },
 * };
 * ```
 */
export interface ModelInfo {
  /** The properties that tell its rows apart. */
  primaryKey: string[];
  /** Whether the database makes the key of a new row. */
  generatesKey: boolean;
  /** The properties that are stored in the model's own table, relations aside. */
  columns: string[];
  /** The columns that are not selected with their row. */
  hidden?: string[];
  /** Its relations, by property. */
  relations: Record<string, RelationInfo | undefined>;
  /** `remove` only marks a row as deleted. */
  softDeletes?: boolean;
  /** The other models whose rows are rows of this one too, since they share its table. */
  subtypes?: Model[];
  /** The to-one relations, or foreign key columns, whose rows the database deletes or unlinks with a row of this one. */
  dependents?: { model: Model; relation: string; onDelete: 'cascade' | 'unlink' }[];
  /** The properties of each unique index that holds for all rows, the primary key among them. */
  uniqueIndexes?: string[][];
  /** The column that `update` raises by itself whenever it changes a row, such as TypeORM's `@VersionColumn`. */
  version?: string;
  /** The attributes that a query computes and a list can be sorted by, such as TypeORM's `@VirtualColumn`. */
  virtual?: string[];
  /** Where `insert` cannot add a row at all: why not, and what to do instead. */
  insertRefusal?: string;
  /** The attributes that `insert` and `update` refuse to write, each with why and what to do instead. */
  writeRefusals?: Record<string, string | undefined>;
  /** What a column holds, or each column of a relation's foreign key. Empty for any other name. */
  typesOf?(property: string): readonly ColumnInfo[];
}

/**
 * Why the database refused a write, as `Store.violation` reads it from an error.
 *
 * @example
 * ```ts
 * function violation(error: unknown): Violation | undefined {
 *   const isTaken = (error as { constraint?: string }).constraint === 'user_name_key';
 *   return isTaken ? { kind: 'unique', model: 'user', properties: ['name'] } : undefined;
 * }
 * ```
 */
export interface Violation {
  /**
   * What refused: a unique index, a foreign key, a column that cannot hold the value, NOT NULL, another constraint, or
   * a `'policy'` of row-level security. `'busy'` is a deadlock, a serialization failure or a lock that was not granted
   * in time: nothing is wrong with the values, and a later attempt may succeed.
   */
  kind: 'unique' | 'reference' | 'value' | 'null' | 'check' | 'policy' | 'busy';
  /** The model that was being written. Missing where the error came from other code, or from the commit. */
  model?: Model;
  /** The properties of the unique index or the foreign key, or those that cannot hold their value, where known. */
  properties?: string[];
  /** Of the values that `insert` or `update` was given, the very object that was refused, where known. */
  values?: Values;
  /** The refusal concerns another table than the model's, such as one that a trigger or a listener writes to. */
  isElsewhere?: boolean;
}

/**
 * All that fieldwise knows of a database. Validation needs `describe` and `find`. Each other member serves one
 * feature, which a store without it does more slowly or refuses.
 *
 * @example
 * ```ts
 * const users: Values[] = [{ id: 1, name: 'Ann' }];
 * const store: Store = {
 *   describe: () => ({ primaryKey: ['id'], generatesKey: true, columns: ['id', 'name'], relations: {} }),
 *   find: ({ keys }) =>
 *     keys.map((key) => ({ rows: users.filter((user) => Object.keys(key).every((name) => user[name] === key[name])) })),
 * };
 * ```
 */
export interface Store {
  /** Says that `find`, `list`, `count` and `lock` honour a `predicate`. No other store is given one. */
  readonly understandsPredicates?: boolean;
  /** Says that it honours `asItem` in a comparison. No other store is given one. */
  readonly understandsItems?: boolean;
  /** Says that `list` honours `through`, `count` and `nullsLowest` in an order. No other store is given them. */
  readonly understandsOrderTerms?: boolean;
  /** Says that a `varchar` or `decimal` without a size gets a small one, as on MySQL. Generated fields then heed it. */
  readonly limitsUnsizedColumns?: boolean;

  /** Tells of a model's key, columns and relations. It throws for a model that the store does not have. */
  describe(model: Model): ModelInfo;
  /** Whether the store has this model; `undefined` while it cannot tell, as before it has connected. */
  knowsModel?(model: Model): boolean | undefined;
  /** Whether the store itself keeps rows of a model from its user, so that a row which came loaded must be found again. */
  hidesRows?(model: Model): boolean;
  /** One match per key, in the order of the keys. */
  find(query: KeyQuery): Match[] | Promise<Match[]>;
  /** The value of a relation or column that the objects were fetched without, one per object. */
  load?(model: Model, objects: object[], property: string): Promise<unknown[]>;
  /** As `load` of a relation, without the rows that fail the predicate: per object a list, or a row or `null`. */
  loadRelated?(query: RelatedQuery): Promise<unknown[]>;
  /**
   * The key of the row that a to-one relation referred to when the store read or wrote this object, as in `{ id: 7 }`.
   * It is `null` for NULL, and `undefined` where that would take a query.
   */
  referenceOf?(model: Model, object: object, relation: string): object | null | undefined;
  /** How many related rows match, one number per object. With `existsOnly` it is 0 or 1. It reads no related row. */
  countRelated?(query: RelatedQuery & { existsOnly?: boolean }): Promise<number[]>;

  /** Runs `work` with a store whose writes all happen, or none. It resolves only if they were committed. */
  transaction?<Result>(work: (store: Store) => Promise<Result>): Promise<Result>;
  /** Adds rows with their links, never overwriting any, and returns them as stored, in order. */
  insert?(model: Model, rows: Values[]): Promise<object[]>;
  /** Writes only the given values. Returns an updated copy of each object, and leaves the object itself alone. */
  update?(model: Model, changes: { instance: object; values: Values }[]): Promise<object[]>;
  /** Whether an object from `insert` or `update` was, when it was returned, all that `find` would have given for its row. */
  isAsStored?(row: object): boolean;
  /** Deletes the rows of these objects, or marks them where the model `softDeletes`. */
  remove?(model: Model, objects: object[]): Promise<void>;
  /** Makes other writers of these rows wait for the transaction, and tells which still exist and match. */
  lock?(model: Model, objects: object[], predicate?: Predicate): Promise<boolean[]>;
  /** Locks rows in the order of their keys. Gives each as it is stored now, or `undefined` if it is gone or does not match. */
  lockRows?(query: LockQuery): Promise<(object | undefined)[]>;
  /** What an error means, if it is the database refusing a write. */
  violation?(error: unknown): Violation | undefined;

  /** Live rows in order, each with its JSON-ready position; `undefined` if `after` is no such position. */
  list?(query: ListQuery): Promise<ListedRow[] | undefined>;
  /** How many live rows have these values and match the predicate. */
  count?(model: Model, where: Values, predicate?: Predicate): Promise<number>;
}

/** The members that every release of a built-in store has had. A test double of such a store needs no others. */
export type CompleteStore = Store &
  Required<
    Pick<Store, 'load' | 'transaction' | 'insert' | 'update' | 'remove' | 'lock' | 'violation' | 'list' | 'count'>
  >;

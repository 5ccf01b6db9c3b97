declare const OPERATOR: unique symbol;

/** What `is` makes. No object from a client can pass for one. */
export interface Operator {
  /** A brand that exists only in the type. */
  readonly [OPERATOR]: true;
}

/**
 * Which rows are meant: values or operators by property, a list of alternatives, or what `is.all` or `is.not` made of
 * conditions. A dotted name or a nested object reaches through a relation.
 *
 * @example
 * ```ts
 * const ownOrPublic: Condition = [{ 'owner.id': 7 }, { isPublic: true, price: is.lt(100) }];
 * ```
 */
export type Condition = Readonly<Record<string, unknown>> | Operator | readonly Condition[];

/** A test of one column, or of a relation whose foreign key is in the model's own table. */
export interface Comparison {
  /** Tells it from the other predicates. */
  kind: 'comparison';
  /** The column or relation to test. A dotted name is in an embedded object. */
  property: string;
  /** Only `equals` has a `null`, and `in` has a list. `contains` and `startsWith` have text, without wildcards. */
  operator: 'equals' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'startsWith';
  /** What to compare with, as a row would have it. It may come from a client, and be of any type. */
  value: unknown;
  /** Compares text without regard to case. `false` by default. */
  ignoreCase?: boolean;
  /** With `contains`: the column is an array, and `value` must be one of its items. Only for a store that `understandsItems`. */
  asItem?: boolean;
}

/**
 * A condition as a store gets it, with every name checked. It is true or false for each row, also where a column is NULL.
 *
 * @example
 * ```ts
 * // What a store gets for the condition { 'owner.age': is.gte(18) }.
 * const predicate: Predicate = {
 *   kind: 'related',
 *   relation: 'owner',
 *   part: { kind: 'comparison', property: 'age', operator: 'gte', value: 18 },
 * };
 * ```
 */
export type Predicate =
  | Comparison
  /** Without parts, `and` matches every row and `or` none. */
  | { kind: 'and' | 'or'; parts: Predicate[] }
  | { kind: 'not'; part: Predicate }
  /** Some live row under this relation matches. */
  | { kind: 'related'; relation: string; part: Predicate };

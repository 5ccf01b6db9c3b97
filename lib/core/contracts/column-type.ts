/** What a column can hold, and the JavaScript type that a row has for it. */
export interface ColumnType {
  /** As SQL names it, in lower case and without its size: `varchar`, `int8`, `timestamp with time zone`. */
  readonly type: string;
  /** The most characters of a text, or the most bytes of a binary value. No limit by default. */
  readonly length?: number;
  /** The most digits of a decimal, or the digits of a second that a time keeps. */
  readonly precision?: number;
  /** The digits after a decimal's point. */
  readonly scale?: number;
  /** It holds no negative numbers. */
  readonly isUnsigned?: boolean;
  /** A decimal that is stored as a double, as on SQLite. */
  readonly isApproximate?: boolean;
  /** A list of values of `type`. */
  readonly isArray?: boolean;
  /** The collation of a text, where the model declares one. */
  readonly collation?: string;
  /** The values of an enum as a row has them: a list, or a TypeScript enum. */
  readonly members?: readonly (string | number)[] | Readonly<Record<string, string | number>>;
  /**
   * The type of the row's property, where the ORM says so, which `data` then has too. A `Date` for a date is midnight
   * UTC, and one for a time is on 1970-01-01. `'custom'` is a class, or anything else that no field knows.
   * `'unknown'` is whatever `transform` makes, where no type tells.
   */
  readonly holds?: 'string' | 'number' | 'bigint' | 'boolean' | 'Date' | 'custom' | 'unknown';
  /** The user's own code converts between row and database, so the column's bounds say nothing of the property. */
  readonly transform?: {
    /** The row's value may be a list, which is then one on the wire too. `false` by default. */
    readonly mayMakeList?: boolean;
    /** From the row's value to the database's. */
    to(this: void, value: unknown): unknown;
    /** From the database's value to the row's. */
    from(this: void, stored: unknown): unknown;
    /** Set where `from` gets a number although the column is wider than a safe integer, as on SQLite. */
    readonly storedAs?: 'number';
  };
}

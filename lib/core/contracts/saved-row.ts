/**
 * Tells the compiler which row `save` gives for the data of a class. It exists in types only, and its member is protected
 * so that it is no key of the data.
 */
export declare class SavedAs<Row> {
  /** Never present at run time. */
  protected readonly savedAs?: Row;
}

/** The row that `save` gives for data of this type: its model's for a `ModelSerializer`, and else any record. */
export type SavedRow<Data> =
  Data extends SavedAs<infer Row> ? (unknown extends Row ? Record<string, unknown> : Row) : Record<string, unknown>;

/** The `SavedAs` of a type, if it has one. A mapped type such as `Partial` drops it, and is given it back with this. */
export type SavedLike<Data> =
  Data extends SavedAs<infer Row> ? (unknown extends Row ? unknown : SavedAs<Row>) : unknown;

// What the parts of the generator tell each other. Each string is source code.
import type { FieldSteps } from '../walk';

/** How one generated function reaches its `Run`. Each is an expression, or makes a statement. */
export interface Access {
  run: string;
  /** Holds while no stored object is involved. */
  isNew: string;
  /** The depth of the outermost frame. */
  depth: string;
  countItems(count: string): string;
}

/** An object or a list in generated code. Each member is an expression. */
export interface Place {
  /** The variable of its frame, which is `undefined` until something needs one. */
  frame: string;
  /** Gives the frame, and opens it and its parents if need be. */
  open: string;
  /** How many levels it lies below the outermost frame. */
  level: number;
}

export interface ObjectPlace extends Place {
  input: string;
  /** A variable, which is set once the object is made. */
  data: string;
  /** A new frame for reading only. The optimizer can leave it out if nobody reads it. */
  standIn: string;
  /** Takes the data of an object that has needed no frame, and leaves its block. */
  accept?: Keep;
  /** Lets single values be refused while the object has no frame. */
  refusals?: {
    /** Holds if it has reported the `Signal` in `value`, for the input in `raw`. */
    report(field: FieldSteps): string;
    /** Ends the call if anything was reported in that way. */
    end: string;
  };
}

/** Makes the statement that keeps a value. */
export type Keep = (value: string) => string;

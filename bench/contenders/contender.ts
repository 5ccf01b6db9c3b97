import { createRequire } from 'node:module';

export type OperationName =
  'signup' | 'order' | 'payment' | 'signupAsync' | 'signupInstance' | 'serializeOrders' | 'signupList';

/** A declared schema, ready to be called. It gives the data, or a `Refusal`. */
export interface Call {
  run?(this: void, input: unknown): unknown;
  /** In place of `run`, for a call that is async. `read` makes the outcome of what the promise gives. */
  start?(this: void, input: unknown): Promise<unknown>;
  read?(this: void, result: unknown, input: unknown): unknown;
  /** Turns parsed JSON into the input, untimed. */
  prepare?(this: void, parsed: unknown): unknown;
}

/** Takes what `load` gave, and declares its schema. */
export type Operation<Library> = { declare(library: Library): Call }['declare'];

export type Operations<Library> = Partial<Record<OperationName, Operation<Library>>>;

export interface Contender<Library = unknown> {
  label: string;
  packages: string[];
  /** Nothing is loaded before this, so that a process holds one library and its load time can be measured. */
  load(this: void): Library;
  operations: Operations<Library>;
  /** The workloads, and `startup`, that are timed. By default all. */
  timedOn?: string[];
  /** It changes its input, which must be parsed anew for each pass. */
  inPlace?: boolean;
  /** Where it does less work than fieldwise. */
  doesLess?: string;
}

export const loadPackage: (name: string) => unknown = createRequire(__filename);

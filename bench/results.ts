/** Figures by workload, and then by contender. A narrowed run leaves some out. */
export type Figures = Partial<Record<string, Partial<Record<string, number>>>>;

/** Nanoseconds, in a new process. */
export interface Startup {
  load: number;
  declare: number;
  firstCall: number;
}

/** Bytes. */
export interface BundleSize {
  minified: number;
  gzipped: number;
}

export interface Results {
  /** Nanoseconds of one call. */
  times: Figures;
  /** The bytes that one result keeps alive. */
  memory: Figures;
  startup: Record<string, Startup>;
  bundles: Record<string, BundleSize>;
}

// Stands in for evaluate.ts in a browser's bundle, so that no content security policy is ever tripped.
import type * as generator from './evaluate';

export const evaluate: typeof generator.evaluate = () => undefined;

// Stands in for functions.ts in a browser's bundle. The walk gives the same results, and a form is not worth the download.
import type * as generator from './functions';

export const generateEnter: typeof generator.generateEnter = () => undefined;
export const generateRows: typeof generator.generateRows = () => undefined;
export const generateStart: typeof generator.generateStart = () => undefined;

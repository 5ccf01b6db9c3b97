import { join } from 'node:path';

export const SITE = join(import.meta.dirname, '..');
export const ROOT = join(SITE, '..');
/** What VitePress reads. All of it is generated. */
export const CONTENT = join(SITE, 'content');
export const BUILT = join(SITE, '.vitepress/dist');

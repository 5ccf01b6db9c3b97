import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { writeApi } from './api.js';
import { copyPages } from './pages.js';
import { CONTENT, ROOT, SITE } from './paths.js';

/** The worker holds the TypeScript compiler, which esbuild bundles in a small part of Vite's time. */
function bundleWorker() {
  return build({
    entryPoints: [join(SITE, 'playground/worker.js')],
    outfile: join(CONTENT, 'public/playground-worker.js'),
    alias: { fieldwise: join(ROOT, 'lib/index.ts') },
    nodePaths: [join(ROOT, 'node_modules')],
    bundle: true,
    minify: true,
    target: 'es2022',
    logLevel: 'error',
  });
}

/** Makes all that VitePress reads. */
export async function writeContent() {
  rmSync(CONTENT, { recursive: true, force: true });
  copyPages();
  await Promise.all([bundleWorker(), writeApi()]);
}

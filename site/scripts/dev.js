import { watch } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'vitepress';
import { writeContent } from './content.js';
import { copyPages } from './pages.js';
import { ROOT, SITE } from './paths.js';

console.log('Making the API reference and the playground…');
await writeContent();

// An editor may replace a file in several steps, so the copy waits for the last.
let timer;
function copySoon() {
  clearTimeout(timer);
  timer = setTimeout(copyPages, 100);
}
watch(join(ROOT, 'docs'), { recursive: true }, copySoon);
watch(ROOT, copySoon);

const server = await createServer(SITE, { host: '127.0.0.1', port: Number(process.env.PORT ?? 5173) });
await server.listen();
console.log(`The manual is at ${server.resolvedUrls.local[0]}`);

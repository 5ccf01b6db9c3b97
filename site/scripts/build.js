import { build } from 'vitepress';
import { writeContent } from './content.js';
import { deadLinksIn } from './links.js';
import { BUILT, SITE } from './paths.js';

await writeContent();
await build(SITE);
const dead = deadLinksIn(BUILT);
console.log(dead.length === 0 ? 'The site has no dead link.' : `Dead links:\n${dead.join('\n')}`);
process.exitCode = dead.length === 0 ? 0 : 1;

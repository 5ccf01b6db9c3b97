import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { entryPoints } from '../scripts/api.js';
import { placeOf, sourceFiles } from '../scripts/pages.js';
import { ROOT } from '../scripts/paths.js';

const inDocs = (names) => names.split(' ').map((name) => `docs/${name}.md`);

/** The order of reading. A page that is not listed here shows under "Recipes" or "More". */
const GROUPS = {
  Start: ['README.md', ...inDocs('tutorial migrating glossary')],
  'Validation and output': inDocs('order fields validation output'),
  NestJS: inDocs('nest view-sets swagger'),
  'The database': inDocs('database transactions typeorm drizzle prisma stores'),
};
const ABOUT = [...inDocs('performance architecture'), 'SECURITY.md', 'CONTRIBUTING.md', 'CHANGELOG.md'];
const RECIPE_INDEX = 'docs/recipes/README.md';
const TITLES = { 'README.md': 'Overview', [RECIPE_INDEX]: 'All recipes' };

function itemOf(file) {
  const title = TITLES[file] ?? /^# (.+)/m.exec(readFileSync(join(ROOT, file), 'utf8'))?.[1] ?? file;
  const text = title.replaceAll('`', '').replaceAll('<', '&lt;');
  return { text, link: `/${placeOf(file).replace(/(index)?\.md$/, '')}` };
}

export function manualSidebar() {
  const pages = sourceFiles()
    .filter((file) => file.endsWith('.md'))
    .sort();
  const recipes = pages.filter((file) => file.startsWith('docs/recipes/') && file !== RECIPE_INDEX);
  const groups = { ...GROUPS, Recipes: [RECIPE_INDEX, ...recipes] };
  const listed = [...Object.values(groups).flat(), ...ABOUT];
  return Object.entries({ ...groups, More: pages.filter((file) => !listed.includes(file)), About: ABOUT })
    .map(([text, files]) => ({
      text,
      collapsed: false,
      items: files.filter((file) => pages.includes(file)).map(itemOf),
    }))
    .filter(({ items }) => items.length > 0);
}

export function apiSidebar() {
  return [{ text: 'API reference', items: entryPoints().map(({ name }) => ({ text: name, link: `/api/${name}/` })) }];
}

// Copies the repository's Markdown into the site. It keeps its layout, so that its links hold in both places.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { CONTENT, ROOT, SITE } from './paths.js';

const CODE_OR_LINK = /^```.*?^```|\[([^\]\n]*)\]\((?![a-z]+:|#)([^)#]+)(#[^)]*)?\)/gms;

/** The Markdown files at the top of the repository, and all files under docs/. */
export function sourceFiles() {
  const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true }).map(
    (name) => `docs/${name.replaceAll('\\', '/')}`,
  );
  return [...readdirSync(ROOT).filter((name) => name.endsWith('.md')), ...inDocs.filter((name) => posix.extname(name))];
}

/** A folder's README is its index. */
export const placeOf = (file) => file.replace(/README\.md$/, 'index.md');

/** The site has no source files to link to, so such a link becomes the file's path. */
function withSiteLinks(text, file, files) {
  return text.replace(CODE_OR_LINK, (whole, label, path, anchor = '') => {
    if (path === undefined) return whole;
    const target = posix.join(posix.dirname(file), path);
    if (files.includes(target)) return `[${label}](${placeOf(path)}${anchor})`;
    // VitePress reports the link if it is dead.
    if (!existsSync(join(ROOT, target))) return whole;
    return label.includes(target) ? label : `${label} (\`${target}\`)`;
  });
}

export function copyPages() {
  const files = sourceFiles();
  for (const file of files) {
    const [from, to] = [join(ROOT, file), join(CONTENT, placeOf(file))];
    const content = file.endsWith('.md')
      ? Buffer.from(withSiteLinks(readFileSync(from, 'utf8'), file, files))
      : readFileSync(from);
    mkdirSync(dirname(to), { recursive: true });
    // Writing an unchanged page would make the browser reload it.
    if (!existsSync(to) || !content.equals(readFileSync(to))) writeFileSync(to, content);
  }
  cpSync(join(SITE, 'pages'), CONTENT, { recursive: true });
}

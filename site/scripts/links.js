// VitePress finds a link to a missing page in the Markdown. This also finds one to a missing heading, or in a menu.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export function deadLinksIn(folder) {
  const pages = new Map(
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.html'))
      .map((name) => [`/${name.replaceAll('\\', '/')}`, readFileSync(join(folder, name), 'utf8')]),
  );
  function leadsSomewhere(link, page) {
    const { pathname, hash } = new URL(link, `file://${page}`);
    const path = decodeURIComponent(pathname).replace(/\/$/, '/index.html');
    if (!pages.has(path)) return existsSync(join(folder, path));
    return hash === '' || pages.get(path).includes(` id="${decodeURIComponent(hash.slice(1))}"`);
  }
  return [...pages].flatMap(([page, html]) =>
    [...new Set([...html.matchAll(/<(?:a|img)\b[^>]*? (?:href|src)="(?![a-z]+:)([^"]+)"/g)].map(([, link]) => link))]
      .filter((link) => !leadsSomewhere(link, page))
      .map((link) => `${page}: ${link}`),
  );
}

import { defineConfig } from 'vitepress';
import { apiSidebar, manualSidebar } from './sidebar.js';

export default defineConfig({
  title: 'fieldwise',
  description: 'Validation, output and whole REST resources for NestJS, from one decorated class',
  srcDir: 'content',
  metaChunk: true,
  head: [['link', { rel: 'icon', href: 'data:,' }]],
  // The addresses at which the examples listen.
  ignoreDeadLinks: [/^http:\/\/(localhost|127\.0\.0\.1)\b/],
  markdown: {
    // The pages link to headings by the ids that Git hosts give them.
    anchor: {
      slugify: (title) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
    },
    // Braces in a page are code, and never attributes or a template of Vue's.
    attrs: { disable: true },
    config(markdown) {
      const render = markdown.renderer.rules.code_inline;
      markdown.renderer.rules.code_inline = (...given) => render(...given).replace('<code', '<code v-pre');
    },
  },
  vite: { build: { chunkSizeWarningLimit: 2000 } },
  themeConfig: {
    nav: [
      { text: 'Tutorial', link: '/docs/tutorial' },
      { text: 'Recipes', link: '/docs/recipes/' },
      { text: 'API', link: '/api/', activeMatch: '^/api/' },
      { text: 'Playground', link: '/playground' },
    ],
    sidebar: { '/api/': apiSidebar(), '/': manualSidebar() },
    outline: [2, 3],
    search: {
      provider: 'local',
      options: {
        detailedView: true,
        miniSearch: {
          // The manual explains what the reference and the changelog only name.
          searchOptions: { boostDocument: (id) => (/^\/(api\/|CHANGELOG)/.test(id) ? 0.3 : 1) },
        },
      },
    },
  },
});

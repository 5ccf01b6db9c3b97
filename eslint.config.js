const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const regexp = require('eslint-plugin-regexp');
const globals = require('globals');
const typescript = require('typescript-eslint');

const unusedUnlessMarked = ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }];

module.exports = defineConfig(
  {
    ignores: [
      'dist/',
      'bench/dist/',
      'coverage/',
      'site/content/',
      'site/.vitepress/{dist,cache,.temp}/',
      '**/prisma/generated/',
    ],
  },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { 'no-unused-vars': unusedUnlessMarked } },
  { files: ['site/playground/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': unusedUnlessMarked },
  },
  {
    files: ['lib/**/*.ts', 'examples/**/*.ts', 'bench/**/*.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    // Every pattern that sees input must run in linear time.
    files: ['lib/**/*.ts'],
    plugins: { regexp },
    rules: {
      'regexp/no-super-linear-backtracking': ['error', { report: 'potential' }],
      'regexp/no-super-linear-move': ['error', { report: 'potential' }],
    },
  },
);

// Jest on Node.js 20 cannot require an ES module, and Nest 12 is nothing else.
const { createHash } = require('node:crypto');
const { transformSync } = require('esbuild');

module.exports = {
  getCacheKey: (source, filename) =>
    createHash('sha1')
      .update(filename + source)
      .digest('hex'),
  process(source) {
    if (!/^(?:import|export) /m.test(source)) return { code: source };
    const portable = source
      .replace(/const require = createRequire\(import\.meta\.url\);?/g, '')
      .replaceAll('import.meta.url', 'require("node:url").pathToFileURL(__filename).href')
      .replaceAll('import.meta.dirname', '__dirname');
    return {
      code: transformSync(portable, {
        format: 'cjs',
        target: 'node20',
        supported: { 'dynamic-import': false },
        logLevel: 'error',
      }).code,
    };
  },
};

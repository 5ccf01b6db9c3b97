const shared = {
  testMatch: ['<rootDir>/spec/**/*.spec.ts'],
  moduleNameMapper: {
    '^fieldwise$': '<rootDir>/lib/index.ts',
    '^fieldwise/(typeorm|drizzle|prisma)$': '<rootDir>/lib/stores/$1/index.ts',
    '^fieldwise/(.*)$': '<rootDir>/lib/$1/index.ts',
    ...(process.env.FIELDWISE_TYPEORM === '0.3' && { '^typeorm$': 'typeorm-0.3' }),
    ...(process.env.FIELDWISE_DRIZZLE === '1' && { '^drizzle-orm(/.*)?$': 'drizzle-orm-1$1' }),
    ...(process.env.FIELDWISE_CLASS_VALIDATOR === '0.14' && { '^class-validator(/.*)?$': 'class-validator-0.14$1' }),
    ...(process.env.FIELDWISE_NEST_COMMON && {
      '^@nestjs/common$': `nest-common-${process.env.FIELDWISE_NEST_COMMON}`,
    }),
  },
  transform: {
    '\\.ts$': ['ts-jest', { diagnostics: false }],
    '\\.m?js$': '<rootDir>/spec/support/esm-transformer.cjs',
  },
  transformIgnorePatterns: [
    '^(?!.*/node_modules/(@nestjs|@seriousme|drizzle-orm-1|cookie|content-disposition|path-to-regexp)/).*/node_modules/',
  ],
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/site'],
};

module.exports = {
  testTimeout: 120_000,
  // Each test file leaves its ORMs and Nest behind in memory, so one process cannot run them all.
  maxWorkers: 2,
  workerIdleMemoryLimit: '1GB',
  projects: [
    { ...shared, displayName: 'generated', globals: { JEST_PROJECT: 'generated' } },
    {
      ...shared,
      displayName: 'walked',
      globals: { JEST_PROJECT: 'walked' },
      setupFiles: ['<rootDir>/spec/support/without-generated-code.ts'],
      // Only the engine, the output and the plug-in generate code. Above them, a second run could not differ.
      testMatch: ['core/**/*', 'data/*', 'class-validator/*', 'validation-pipe/{differential,pipe}']
        .concat('stores/plain-store', 'stores/typeorm/{checks,composites,nested-writes}')
        .map((files) => `<rootDir>/spec/${files}.spec.ts`),
      // These compare the two paths themselves.
      testPathIgnorePatterns: ['engine/generated-code'],
    },
  ],
};

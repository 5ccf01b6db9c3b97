interface StorageModule {
  defaultMetadataStorage: unknown;
}

/** The storages of class-transformer's builds for bundlers. `own` is that of its CommonJS build. */
export function bundledStorages(own: unknown): unknown[] {
  const isOurs = ({ exports }: { exports?: Partial<StorageModule> }): boolean =>
    exports?.defaultMetadataStorage === own;
  // Only Node.js's own loader lists what a module has required. In a bundle, `module` is another's, or a stand-in.
  if (typeof module === 'object' && (module.children as NodeJS.Module[] | undefined)?.some(isOurs)) return [];
  try {
    /* eslint-disable @typescript-eslint/no-require-imports -- an import would fail in Node.js */
    const builds = [
      require('class-transformer/esm5/storage.js') as StorageModule,
      require('class-transformer/esm2015/storage.js') as StorageModule,
    ];
    /* eslint-enable @typescript-eslint/no-require-imports */
    return builds.map((build) => build.defaultMetadataStorage);
  } catch {
    // A loader that cannot read these builds has not given them to the program either.
    return [];
  }
}

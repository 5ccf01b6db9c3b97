import { ModuleRef, type ModulesContainer } from '@nestjs/core';

/** A module as Nest's container holds it. */
export type NestModule = ModulesContainer extends Map<string, infer Entry> ? Entry : never;

export function refOf(module: NestModule): ModuleRef {
  return module.getProviderByKey<ModuleRef>(ModuleRef).instance;
}

/**
 * The modules whose provider of a token `home` would get: that which Nest would inject there, or else every module
 * that has one. More than one means that nothing says which is meant.
 */
export function providersOf(token: unknown, home: NestModule | undefined, modules: ModulesContainer): NestModule[] {
  const provides = (module: NestModule): boolean => module.providers.has(token as string);
  if (home && provides(home)) return [home];
  const seen = new Set<NestModule>();
  const exporterAmong = (imports: NestModule[]): NestModule | undefined => {
    for (const module of imports) {
      if (seen.has(module)) continue;
      seen.add(module);
      const exporter =
        provides(module) && module.exports.has(token as string)
          ? module
          : exporterAmong([...module.imports].filter(({ metatype }) => module.exports.has(metatype)));
      if (exporter) return exporter;
    }
    return undefined;
  };
  const exporter = exporterAmong([...(home?.imports ?? [])]);
  return exporter ? [exporter] : [...modules.values()].filter(provides);
}

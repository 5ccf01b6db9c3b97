import type { Declaration } from '../contracts/declarations';
import type { ValidatorPlugin } from '../contracts/plugin';
import type { Class } from '../support/objects';
import type { Shape } from './shape';

/** What a plug-in says of a class, in place of the class's own decorators. */
export interface Reading {
  readonly declaration: Declaration;
  /** `false` where the class knows nothing of fieldwise, so that its methods only look like hooks. */
  readonly hasHooks: boolean;
}

/** All that the library asks of a plug-in. Users see only its name. */
export interface ClassPlugin extends ValidatorPlugin {
  claims(dto: Class): boolean;
  /** The shape of a class that it claims, with `plugin` set. */
  bind(dto: Class, bindClass: (reading: Reading) => Shape): Shape;
  /** What converts a single query or path parameter of this declared type, if anything does. */
  parameterCast(type: unknown): ((value: unknown) => unknown) | undefined;
  /** Says what a pipe that leaves the plug-in's classes to it would have done differently, if anything. */
  differenceFrom(pipe: object): string | undefined;
}

export function badPlugins(plugins: unknown = []): string | false {
  const isPlugin = (plugin: Partial<ClassPlugin> | undefined): boolean => typeof plugin?.claims === 'function';
  if (!Array.isArray(plugins) || !plugins.every(isPlugin))
    return 'plugins must be a list of plug-ins, as in [classValidator()].';
  const names = new Set(plugins.map(({ name }: ValidatorPlugin) => name));
  return names.size < plugins.length && 'plugins has one plug-in twice, and only the first would run. Keep one.';
}

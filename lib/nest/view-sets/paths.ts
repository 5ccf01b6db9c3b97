import { metadataOf } from '../options';

/** The paths that `@Controller` gave a class, or `@Get` and its like a method. */
export function pathsOf(target: object): string[] {
  return [metadataOf<string | string[]>('path', target) ?? '/'].flat();
}

export function parametersOfPath(path: string): string[] {
  return Array.from(path.matchAll(/:(\w+)/g), ([, name]) => name);
}

/** The names of the parameters in any path of a class or a method. */
export function parametersIn(target: object): string[] {
  return pathsOf(target).flatMap(parametersOfPath);
}

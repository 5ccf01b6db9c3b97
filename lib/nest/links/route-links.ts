import { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';
import { DefinitionError, type UrlResolver } from '../../index';
import { VERSION_PARAMETER } from '../../resources/index';
import { metadataOf, type FieldwiseOptions } from '../options';
import { addressOf, originOf } from '../request';
import { routesIn, type Route } from '../routes';
import { activeRequest } from '../state';
import { versionsOf } from './versions';

/** Further names of a route, beside `Controller.method`. */
export const VIEW_NAMES = 'fieldwise:view-names';

/** One path of one version of a GET route. Its last parameter is the key. */
interface View {
  names: string[];
  controller: object;
  version: string | symbol | undefined;
  segments: string[];
  keyAt: number;
}

const isParameter = (segment: string): boolean => segment.startsWith(':');

/** Makes and reads links from the application's own routes. */
export class RouteLinks implements UrlResolver {
  private cachedViews: View[] | undefined;

  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly options: FieldwiseOptions,
  ) {}

  reverse(viewName: string, key: string): string {
    const state = activeRequest();
    const request = state?.request;
    const version = request && state.runtime?.versionOf(request);
    const fit = (view: View): number =>
      (view.version === version ? 4 : typeof view.version === 'string' ? 0 : 2) +
      Number(view.controller === state?.controller);
    const { segments, keyAt } = this.named(viewName).reduce((best, view) => (fit(view) > fit(best) ? view : best));

    const path = segments.map((segment, index) => {
      if (!isParameter(segment)) return segment;
      const value = index === keyAt ? key : request?.params[segment.slice(1)];
      if (value === undefined)
        throw new DefinitionError(`A link to ${viewName} needs ${segment}, and this request has no such parameter.`);
      return encodeURIComponent(value.toWellFormed());
    });
    const inQuery = request?.url.includes(VERSION_PARAMETER) && addressOf(request).query.get(VERSION_PARAMETER);
    return (
      originOf(request, this.options) +
      path.join('/') +
      (inQuery ? `?${VERSION_PARAMETER}=${encodeURIComponent(inQuery)}` : '')
    );
  }

  resolve(viewName: string, url: string): string | false | undefined {
    const views = this.named(viewName);
    const segments = this.segmentsOf(url);
    const matches = (view: View): boolean =>
      view.segments.length === segments?.length &&
      view.segments.every((own, index) => (isParameter(own) ? segments[index] !== '' : own === segments[index]));
    const view = views.find(matches);
    return view ? segments![view.keyAt] : this.views.some(matches) ? false : undefined;
  }

  /** As in DRF, only the path of a link counts: an API may be reached under several hosts. */
  private segmentsOf(url: string): string[] | undefined {
    if (!/^(?:https?:\/)?\//i.test(url)) return undefined;
    try {
      const pathOf = (link: string): string => new URL(link, 'http://localhost').pathname.replace(/\/$/, '');
      const [path, base] = [pathOf(url), pathOf(this.options.baseUrl ?? '/')];
      return (path.startsWith(`${base}/`) ? path.slice(base.length) : path).split('/').map(decodeURIComponent);
    } catch {
      return undefined;
    }
  }

  private named(viewName: string): View[] {
    const named = this.views.filter(({ names, keyAt }) => keyAt >= 0 && names.includes(viewName));
    if (named.length > 0) return named;
    const known = new Set(this.views.flatMap(({ names, keyAt }) => (keyAt >= 0 ? names : [])));
    throw new DefinitionError(
      `No GET route with a parameter is named "${viewName}". Use one of: ${[...known].join(', ')}.`,
    );
  }

  /** Read on first use, since the prefix and versioning are set after the modules are built. */
  private get views(): View[] {
    return (this.cachedViews ??= routesIn(this.modules).flatMap((route) =>
      route.method === RequestMethod.GET ? this.viewsOf(route) : [],
    ));
  }

  private viewsOf(route: Route): View[] {
    const { config } = this;
    const { name, module, controller, handler } = route;
    const pathsOf = (target: object): string[] => [metadataOf<string>('path', target) ?? '/'].flat();
    const modulePath =
      metadataOf<string>(`__module_path__${this.modules.applicationId}`, module) ??
      metadataOf<string>('__module_path__', module);
    const aliases = metadataOf<string[]>(VIEW_NAMES, handler);
    const names = [
      name,
      ...(aliases
        ? [...aliases, ...pathsOf(controller).map((path) => `${path.split('/').findLast(Boolean)}-detail`)]
        : []),
    ];
    const versions = versionsOf(route, config);

    return (versions.length > 0 ? versions : [undefined]).flatMap((version) => {
      const place = {
        modulePath,
        globalPrefix: config.getGlobalPrefix(),
        versioningOptions: config.getVersioning(),
        methodVersion: version as string,
      };
      const paths = pathsOf(controller).flatMap((ctrlPath) =>
        pathsOf(handler).flatMap((methodPath) =>
          new RoutePathFactory(config).create({ ...place, ctrlPath, methodPath }, RequestMethod.GET),
        ),
      );
      return paths
        .map((path) => path.split('/'))
        .map((segments) => ({ names, controller, version, segments, keyAt: segments.findLastIndex(isParameter) }));
    });
  }
}

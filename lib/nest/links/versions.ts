import { VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { VERSION_PARAMETER } from '../../resources/index';
import { metadataOf, type HttpRequest } from '../options';
import { addressOf } from '../request';
import type { Route } from '../routes';

/** The versions that a route serves. A symbol is Nest's `VERSION_NEUTRAL`. */
export function versionsOf(
  { handler, controller }: Pick<Route, 'handler'> & { controller: object },
  config: ApplicationConfig,
): (string | symbol)[] {
  const own = metadataOf<string>('__version__', handler) ?? metadataOf<string>('__version__', controller);
  const versioning = config.getVersioning();
  return versioning ? [own ?? versioning.defaultVersion ?? []].flat() : [];
}

/** The API version that a request asks for: as Nest's versioning reads it, or else in the query. */
export function requestVersion(
  request: HttpRequest,
  served: () => (string | symbol)[],
  config: ApplicationConfig,
): string | undefined {
  const asked = askedVersions(request, config);
  const version = asked.length > 0 ? asked.find((candidate) => served().includes(candidate)) : undefined;
  const inQuery = request.url.includes(VERSION_PARAMETER) ? addressOf(request).query.get(VERSION_PARAMETER) : undefined;
  return version ?? inQuery ?? undefined;
}

function askedVersions(request: HttpRequest, config: ApplicationConfig): string[] {
  const versioning = config.getVersioning();
  switch (versioning?.type) {
    case VersioningType.URI: {
      const prefix = versioning.prefix === false ? '' : (versioning.prefix ?? 'v');
      const segments = addressOf(request).path.split('/');
      return segments.filter((segment) => segment.startsWith(prefix)).map((segment) => segment.slice(prefix.length));
    }
    case VersioningType.HEADER:
      return [request.headers[versioning.header.toLowerCase()] ?? []].flat();
    case VersioningType.MEDIA_TYPE:
      return String(request.headers.accept)
        .split(/[,;]/)
        .map((part) => part.trim().replace(versioning.key, ''));
    case VersioningType.CUSTOM:
      return [versioning.extractor(request) ?? []].flat();
    default:
      return [];
  }
}

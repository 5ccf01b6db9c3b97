import { DefinitionError } from '../../core/errors/definition-error';
import { isAtLeast, unsupportedPeer } from '../../core/support/peer-version';
import { installedVersion } from './packages';

let isChecked = false;

/** Refuses a Drizzle whose tables, relations or sessions have another shape than those that are read here. */
export function checkVersion(): void {
  if (isChecked) return;
  const version = installedVersion();
  if (!isAtLeast(version, '0.45.0') || isAtLeast(version, '2.0.0') || /^1\.0\.0-(?:alpha|beta)/.test(version))
    throw new DefinitionError(
      unsupportedPeer('drizzle', 'drizzle-orm', version, '0.45, or 1.0.0-rc.1 and any later 1.x'),
    );
  isChecked = true;
}

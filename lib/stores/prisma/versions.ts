import { DefinitionError } from '../../core/errors/definition-error';
import { isAtLeast, unsupportedPeer } from '../../core/support/peer-version';

/** The first in which driver adapters are no preview. Until shortly before it, `$use` could hide rows unknown to the store. */
const OLDEST = '6.16.0';
const SUPPORTED = '7.0 or later, or 6.16 or later with a driver adapter: new PrismaClient({ adapter })';

/** Prisma 6 without an adapter has drivers of its own, whose values and errors differ. */
export function refuseUnsupported(version: string, hasAdapter = true): void {
  if (isAtLeast(version, '7.0.0') || (hasAdapter && isAtLeast(version, OLDEST))) return;
  const found = isAtLeast(version, OLDEST) ? `${version} without a driver adapter` : version;
  throw new DefinitionError(unsupportedPeer('prisma', '@prisma/client', found, SUPPORTED));
}

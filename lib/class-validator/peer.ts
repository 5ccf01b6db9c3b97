import { getMetadataStorage, Min } from 'class-validator';
import { DefinitionError } from '../core/errors/definition-error';
import { unsupportedPeer } from '../core/support/peer-version';

let isSupported: boolean | undefined;

/** Refuses a class-validator older than 0.14. */
export function checkClassValidator(entry: string): void {
  if ((isSupported ??= namesItsRecords())) return;
  throw new DefinitionError(unsupportedPeer(entry, 'class-validator', undefined, '0.14 or 0.15'));
}

/** class-validator does not export its version, but only since 0.14 does a record have its decorator's name. */
function namesItsRecords(): boolean {
  class Probe {}
  Min(0)(Probe.prototype, 'value');
  return getMetadataStorage?.().getTargetValidationMetadatas(Probe, '', false, false)[0]?.name === 'min';
}

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isAtLeast } from '../../../core/support/peer-version';
import { refuseUnsupported } from '../versions';
import type { GenerateRequest } from './dmmf';

/** What the output imports of Prisma's runtime. The generated client imports the same, so both have one `Decimal`. */
export interface RuntimeImport {
  readonly path: string;
  readonly names: string;
}

export function runtimeImportOf({ generator, otherGenerators, schemaPath }: GenerateRequest): RuntimeImport {
  const version = clientVersionFrom(join(generator.output.value, 'index.ts')) ?? clientVersionFrom(schemaPath);
  if (!version || isAtLeast(version, '7.0.0'))
    return { path: '@prisma/client/runtime/client', names: 'DbNull, Decimal, JsonNull' };
  refuseUnsupported(version);
  const hasEngine = !otherGenerators.some(({ config }) => config.engineType === 'client');
  return { path: `@prisma/client/runtime/${hasEngine ? 'library' : 'client'}`, names: 'Decimal' };
}

/** Prisma does not tell a generator its version. */
function clientVersionFrom(importer: string): string | undefined {
  try {
    const manifest = createRequire(importer).resolve('@prisma/client/package.json');
    return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
  } catch {
    return undefined;
  }
}

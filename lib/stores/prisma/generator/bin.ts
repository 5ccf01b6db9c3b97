#!/usr/bin/env node
// The generator. `prisma generate` sends it JSON-RPC requests, one a line, and reads the answers from stderr.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { GenerateRequest } from './dmmf';
import { factsOf } from './facts';
import { runtimeImportOf } from './runtime';
import { javaScriptOf, typeScriptOf } from './source';

const MANIFEST = { prettyName: 'fieldwise models', defaultOutput: './generated/fieldwise' };

function generate(request: GenerateRequest): null {
  const folder = request.generator.output.value;
  const runtime = runtimeImportOf(request);
  const facts = factsOf(request);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'index.ts'), typeScriptOf(facts, runtime));
  // One that is left from earlier would be loaded in place of index.ts.
  const script = join(folder, 'index.js');
  if (existsSync(script) || request.otherGenerators.some(({ provider }) => provider.value === 'prisma-client-js'))
    writeFileSync(script, javaScriptOf(facts, runtime, isInModulePackage(folder)));
  return null;
}

function isInModulePackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && isInModulePackage(dirname(folder));
}

function answer(line: string): object {
  const { id, method, params } = JSON.parse(line) as { id: number; method: string; params: GenerateRequest };
  try {
    return { id, result: method === 'generate' ? generate(params) : { manifest: MANIFEST } };
  } catch (error) {
    const { message, stack } = error as Error;
    return { id, error: { code: -32000, message, data: { stack } } };
  }
}

if (process.env.PRISMA_GENERATOR_INVOCATION) {
  createInterface({ input: process.stdin, crlfDelay: Infinity }).on('line', (line) =>
    process.stderr.write(`${JSON.stringify({ jsonrpc: '2.0', ...answer(line) })}\n`),
  );
} else {
  console.error('Add generator fieldwise { provider = "fieldwise-prisma" } to your schema, and run prisma generate.');
  process.exitCode = 1;
}

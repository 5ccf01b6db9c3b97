// npm run example:prisma
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { configure, NestedField, save, serialize, validate, validateOrThrow } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { models } from './generated/fieldwise';
import { PrismaClient } from './generated/prisma/client';

class TrackDto extends ModelSerializer(models.Track, { fields: ['id', 'name'] }) {}

class AlbumDto extends ModelSerializer(models.Album, { fields: ['title', 'format', 'artist'] }) {
  @NestedField(() => TrackDto, { many: true, orphans: 'delete' }) tracks!: TrackDto[];
}

const show = (label: string, value: unknown): void => console.log(`${label}:`, JSON.stringify(value));

async function run(prisma: PrismaClient): Promise<void> {
  await prisma.artist.createMany({ data: [{ name: 'The Larks' }, { name: 'Old Harbour', retiredAt: new Date() }] });
  const withoutRetired = prisma.$extends({
    query: {
      artist: { findMany: ({ args, query }) => query({ ...args, where: { ...args.where, retiredAt: null } }) },
    },
  });
  configure({ store: prismaStore(withoutRetired, models) });

  const input = { title: 'Daybreak', artist: 1, tracks: [{ name: 'Dawn' }, { name: 'Noon' }] };
  const album = await save(await validateOrThrow(AlbumDto, input));
  show('Saved with its tracks', serialize(AlbumDto, album));

  show('The same title again', (await validate(AlbumDto, input)).errors);
  show(
    'An artist that the extension hides',
    (await validate(AlbumDto, { ...input, title: 'Tides', artist: 2 })).errors,
  );

  const change = { format: 'VINYL', tracks: [{ id: 1, name: 'First Light' }, { name: 'Dusk' }] };
  await save(await validateOrThrow(AlbumDto, change, { instance: album, partial: true }));
  show('One track renamed, one added, one deleted', serialize(AlbumDto, album));
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'fieldwise-'));
  const prisma = new PrismaClient({ adapter: new PrismaLibSql({ url: `file:${join(folder, 'music.db')}` }) });
  try {
    for (const statement of readFileSync(join(__dirname, 'tables.sql'), 'utf8').split(';').slice(0, -1))
      await prisma.$executeRawUnsafe(statement);
    await run(prisma);
  } finally {
    await prisma.$disconnect();
    rmSync(folder, { recursive: true });
  }
}

void main();

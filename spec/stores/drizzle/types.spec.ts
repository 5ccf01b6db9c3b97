import { typeErrors } from '../../support/compiler';

const RELATIONS = {
  '0.45': `
    import { relations } from 'drizzle-orm';
    const ofAlbums = relations(albums, ({ many }) => ({ tracks: many(tracks) }));
    const ofTracks = relations(tracks, ({ one }) => ({
      album: one(albums, { fields: [tracks.albumId], references: [albums.id] }),
      single: one(albums, { fields: [tracks.singleId], references: [albums.id] }),
    }));
    const schema = { albums, tracks, ofAlbums, ofTracks };`,
  '1': `
    import { defineRelations } from 'drizzle-orm';
    const schema = defineRelations({ albums, tracks }, (r) => ({
      albums: { tracks: r.many.tracks({ from: r.albums.id, to: r.tracks.albumId }) },
      tracks: {
        album: r.one.albums({ from: r.tracks.albumId, to: r.albums.id, optional: false }),
        single: r.one.albums({ from: r.tracks.singleId, to: r.albums.id }),
      },
    }));
    ModelSerializer(tracks, { schema: { albums, tracks, relations: schema }, fields: ['album'] });`,
};

// A line after `@ts-expect-error` that does compile is an error too.
const programFor = (version) =>
  `
  import { drizzle } from 'drizzle-orm/node-postgres';
  import { bigint, integer, numeric, pgEnum, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
  import { configure, NestedField, validateOrThrow } from 'fieldwise';
  import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';

  const albums = pgTable('albums', { id: serial().primaryKey(), title: text().notNull() });
  const tracks = pgTable('tracks', {
    id: serial().primaryKey(),
    name: text().notNull(),
    mood: pgEnum('mood', ['sad', 'glad'])().notNull(),
    plays: bigint({ mode: 'bigint' }).notNull(),
    price: numeric(),
    added: timestamp().notNull(),
    albumId: integer().notNull(),
    singleId: integer(),
  });
  ${RELATIONS[version]}

  type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
  type Album = typeof albums.$inferSelect;
  type Track = typeof tracks.$inferSelect;

  export class Listed extends ModelSerializer(tracks, { fields: ['mood', 'plays', 'price', 'added'] }) {}
  export class All extends ModelSerializer(tracks, { fields: '__all__', readOnlyFields: ['name'] }) {}
  export class Most extends ModelSerializer(tracks, { exclude: ['name'], overrides: { price: { maxDigits: 4 } } }) {}
  export class Related extends ModelSerializer(tracks, { schema, fields: ['album', 'single'], overrides: { album: { required: false } } }) {}
  export class Far extends ModelSerializer(albums, { schema, fields: ['tracks'] }) {}
  export class Linked extends ModelSerializer(albums, { fields: ['url', 'title'], hyperlinked: true }) {}
  export class Nested extends ModelSerializer(albums, { fields: ['title'] }) {
    @NestedField(() => Listed, { many: true }) tracks!: Listed[];
  }
  const data = await validateOrThrow(Listed, {});
  const sames: true[] = [
    true as Same<typeof data, { mood: 'sad' | 'glad'; plays: bigint; price: string | null; added: Date }>,
    true as Same<All, Track>,
    true as Same<Most, Omit<Track, 'name'>>,
    true as Same<Related, { album: Album; single: Album | null }>,
    true as Same<Far, { tracks: Track[] }>,
  ];

  // @ts-expect-error
  ModelSerializer(tracks, { fields: ['nane'] });
  // @ts-expect-error
  ModelSerializer(tracks, { exclude: ['nane'] });
  // @ts-expect-error
  ModelSerializer(tracks, { fields: ['name'], readOnlyFields: ['nane'] });
  // @ts-expect-error
  ModelSerializer(tracks, { fields: ['name'], overrides: { nane: {} } });
  // @ts-expect-error
  ModelSerializer(tracks, { fields: ['name'], overrides: { name: { default: 1 } } });
  // @ts-expect-error
  ModelSerializer(tracks, { fields: ['album'] });
  // @ts-expect-error
  ModelSerializer(tracks, { schema, fields: ['albun'] });
  // @ts-expect-error
  ModelSerializer(tracks, { schema, fields: ['tracks'] });
  // @ts-expect-error
  ModelSerializer(schema, { fields: '__all__' });
  // @ts-expect-error
  data.name;

  const db = drizzle('');
  export const store = drizzleStore(db, schema);
  configure({ store });
  const titles: Album[] = await store.db.select().from(albums);
  await db.transaction(async (transaction) => void drizzleStore(transaction, schema));
  // @ts-expect-error
  drizzleStore(schema, db);
`.replaceAll("'drizzle-orm", version === '1' ? "'drizzle-orm-1" : "'drizzle-orm");

test('in either version, data is typed from the table, just the marked lines do not compile, and classes can be exported', () => {
  const sources = Object.fromEntries(
    Object.keys(RELATIONS).map((version) => [`drizzle/${version}.mts`, programFor(version)]),
  );
  expect(typeErrors(sources, { declaration: true })).toEqual([]);
});

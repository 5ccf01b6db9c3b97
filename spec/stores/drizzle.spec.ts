import * as orm from 'drizzle-orm';
import { drizzleStore, ModelSerializer } from 'fieldwise/drizzle';
import { DRIVERS, FURTHER_DRIVERS, IS_VERSION_1, isSqlite, kitOf, openDrizzle, relations } from '../support/drizzle';
import { storeSuite } from './suite';

function tablesFor(driver) {
  const kit = kitOf(driver);
  const { table, id, string, integer, primaryKey, check } = kit;
  const tenant = () => string().notNull().default('a');
  const Team = table('team', { id: id(), name: string().notNull().unique(), tenant: tenant() });
  const Tag = table('tag', { id: id(), name: string().notNull(), tenant: tenant() });
  const Member = table(
    'member',
    {
      id: id(),
      name: string().notNull().unique(),
      tenant: tenant(),
      age: integer(),
      teamId: integer().references(() => Team.id),
    },
    (own) => [check('age', orm.sql`${own.age} >= 0`)],
  );
  const MemberTag = table(
    'member_tag',
    {
      memberId: integer()
        .notNull()
        .references(() => Member.id),
      tagId: integer()
        .notNull()
        .references(() => Tag.id),
    },
    (own) => [primaryKey({ columns: [own.memberId, own.tagId] })],
  );
  const Profile = table('profile', {
    id: id(),
    bio: string().notNull(),
    memberId: integer()
      .unique()
      .references(() => Member.id),
  });
  const Seat = table(
    'seat',
    {
      teamId: integer()
        .notNull()
        .references(() => Team.id),
      place: integer().notNull(),
      label: string().notNull(),
    },
    (own) => [primaryKey({ columns: [own.teamId, own.place] })],
  );
  const required = isSqlite(driver)
    ? {
        big: kit.numeric({ mode: 'bigint' }),
        // SQLite has no decimal or date of its own, but takes their names.
        price: kit.customType({ dataType: () => 'decimal(12, 2)' })(),
        day: kit.customType({ dataType: () => 'date' })(),
        seen: integer({ mode: 'timestamp_ms' }),
        live: integer({ mode: 'boolean' }),
      }
    : {
        big: kit.bigint({ mode: 'bigint' }),
        price: kit.decimal({ precision: 12, scale: 2 }),
        day: kit.date(),
        seen: kit.datetime?.({ fsp: 3 }) ?? kit.timestamp({ precision: 3 }),
        live: kit.boolean(),
      };
  for (const column of Object.values(required)) column.notNull();
  const Item = table('item', {
    id: id(),
    ...required,
    extra: isSqlite(driver) ? kit.text({ mode: 'json' }) : (kit.jsonb ?? kit.json)(),
  });
  return { Team, Tag, Member, MemberTag, Profile, Seat, Item };
}

function withRelations(tables) {
  const { Team, Member, Profile, Seat } = tables;
  if (IS_VERSION_1) {
    return orm.defineRelations(tables, (r) => ({
      Team: { members: r.many.Member(), seats: r.many.Seat() },
      Member: {
        team: r.one.Team({ from: r.Member.teamId, to: r.Team.id }),
        profile: r.one.Profile(),
        tags: r.many.Tag({ from: r.Member.id.through(r.MemberTag.memberId), to: r.Tag.id.through(r.MemberTag.tagId) }),
      },
      Profile: { member: r.one.Member({ from: r.Profile.memberId, to: r.Member.id }) },
      Seat: { team: r.one.Team({ from: r.Seat.teamId, to: r.Team.id }) },
    }));
  }
  const toTeam = (one, { teamId }) => one(Team, { fields: [teamId], references: [Team.id] });
  return {
    ...tables,
    teams: relations(Team, ({ many }) => ({ members: many(Member), seats: many(Seat) })),
    members: relations(Member, ({ one }) => ({ team: toTeam(one, Member), profile: one(Profile) })),
    profiles: relations(Profile, ({ one }) => ({
      member: one(Member, { fields: [Profile.memberId], references: [Member.id] }),
    })),
    seats: relations(Seat, ({ one }) => ({ team: toTeam(one, Seat) })),
  };
}

for (const driver of [...DRIVERS, ...FURTHER_DRIVERS]) {
  const open = async () => {
    const models = tablesFor(driver);
    const schema = withRelations(models);
    const { db, create, query, queriesOf, close } = await openDrizzle(driver);
    const { store } = await create(schema, Object.values(models));
    // Drizzle's own transaction cannot await on a synchronous driver.
    const inTransaction = (work) =>
      driver === 'better-sqlite3'
        ? store.transaction(work)
        : db.transaction((transaction) => work(drizzleStore(transaction, schema)));
    return { store, ModelSerializer, models, query, queriesOf, inTransaction, close };
  };
  // In 0.45 a junction table is a model like any other.
  storeSuite(`Drizzle on ${driver}`, open, { hasManyToMany: IS_VERSION_1 });
}

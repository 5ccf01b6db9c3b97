import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { openPrisma, PROVIDERS } from './prisma/project';
import { storeSuite } from './suite';

const MODELS = `
  model Team {
    id      Int      @id @default(autoincrement())
    name    String   @unique @db.VarChar(30)
    tenant  String   @default("a") @db.VarChar(30)
    members Member[]
    seats   Seat[]
    @@map("team")
  }
  model Member {
    id      Int      @id @default(autoincrement())
    name    String   @unique @db.VarChar(30)
    tenant  String   @default("a") @db.VarChar(30)
    age     Int?
    teamId  Int?     @map("team_id")
    team    Team?    @relation(fields: [teamId], references: [id], onDelete: Restrict)
    profile Profile?
    tags    Tag[]
    @@map("member")
  }
  model Tag {
    id      Int      @id @default(autoincrement())
    name    String   @db.VarChar(30)
    tenant  String   @default("a") @db.VarChar(30)
    members Member[]
    @@map("tag")
  }
  model Profile {
    id       Int     @id @default(autoincrement())
    bio      String  @db.VarChar(30)
    memberId Int?    @unique @map("member_id")
    member   Member? @relation(fields: [memberId], references: [id], onDelete: Restrict)
    @@map("profile")
  }
  model Seat {
    teamId Int    @map("team_id")
    place  Int
    label  String @db.VarChar(30)
    team   Team   @relation(fields: [teamId], references: [id])
    @@id([teamId, place])
    @@map("seat")
  }
  model Item {
    id    Int      @id @default(autoincrement())
    big   BigInt
    price Decimal  @db.Decimal(12, 2)
    day   DateTime @db.Date
    seen  DateTime
    live  Boolean
    extra Json?
    @@map("item")
  }`;

const TABLES = `
  CREATE TABLE team (id $serial, name VARCHAR(30) NOT NULL UNIQUE, tenant VARCHAR(30) NOT NULL DEFAULT 'a');
  CREATE TABLE member (id $serial, name VARCHAR(30) NOT NULL UNIQUE, tenant VARCHAR(30) NOT NULL DEFAULT 'a',
    age INTEGER CHECK (age >= 0), team_id INTEGER REFERENCES team (id));
  CREATE TABLE tag (id $serial, name VARCHAR(30) NOT NULL, tenant VARCHAR(30) NOT NULL DEFAULT 'a');
  CREATE TABLE "_MemberToTag" ("A" INTEGER NOT NULL REFERENCES member (id) ON DELETE CASCADE,
    "B" INTEGER NOT NULL REFERENCES tag (id) ON DELETE CASCADE, PRIMARY KEY ("A", "B"));
  CREATE TABLE profile (id $serial, bio VARCHAR(30) NOT NULL, member_id INTEGER UNIQUE REFERENCES member (id));
  CREATE TABLE seat (team_id INTEGER NOT NULL REFERENCES team (id), place INTEGER NOT NULL, label VARCHAR(30) NOT NULL,
    PRIMARY KEY (team_id, place));
  CREATE TABLE item (id $serial, big BIGINT NOT NULL, price DECIMAL(12, 2) NOT NULL, day DATE NOT NULL,
    seen $moment NOT NULL, live BOOLEAN NOT NULL, extra $json)`;

/** Prisma has no native types for SQLite. So a day is text there, and the DTO gives the price its places. */
const ON_SQLITE = {
  models: MODELS.replace('DateTime @db.Date', 'String').replace(/@db\.\w+\(.*?\)/g, ''),
  tables: TABLES.replace('day DATE', 'day TEXT'),
};
const withPlaces = (model, options) =>
  ModelSerializer(
    model,
    options.fields.includes('price') ? { overrides: { price: { decimalPlaces: 2 } }, ...options } : options,
  );

for (const provider of PROVIDERS) {
  storeSuite(`Prisma on ${provider}`, async () => {
    const isSqlite = provider === 'sqlite';
    const opened = await openPrisma(provider, isSqlite ? ON_SQLITE : { models: MODELS, tables: TABLES });
    const { prisma, models } = opened;
    return {
      ...opened,
      store: prismaStore(prisma, models),
      ModelSerializer: isSqlite ? withPlaces : ModelSerializer,
      inTransaction: (work) => prisma.$transaction((client) => work(prismaStore(client, models))),
    };
  });
}

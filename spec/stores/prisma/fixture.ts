import { Validator } from 'fieldwise';
import { ModelSerializer, prismaStore } from 'fieldwise/prisma';
import { codes } from '../../support/helpers';
import { HAS_PARTIAL_INDEXES, openPrisma } from './project';

const MODELS = `
  enum Role {
    READER @map("zz reader")
    WRITER @map("writer")
    ADMIN
    @@map("role")
  }
  model Author {
    id        String    @id @default(cuid())
    /// Where letters go
    email     String    @unique @map("e mail")
    password  String?
    role      Role      @default(READER)
    tenant    String    @default("a")
    updatedAt DateTime  @updatedAt @map("updated_at")
    posts     Post[]
    follows   Author[]  @relation("follow")
    fans      Author[]  @relation("follow")
    @@map("authors")
  }
  model Post {
    id       Int       @id @default(autoincrement())
    title    String
    rank     Int?
    tenant   String    @default("a")
    goneAt   DateTime?
    authorId String?
    author   Author?   @relation(fields: [authorId], references: [id])
    labels   Label[]
  }
  model Label {
    id     String @id @default(uuid())
    text   String
    tenant String @default("a")
    posts  Post[]
  }
  model Note {
    id    String @id @default(cuid())
    text  String
    stamp Int    @default(dbgenerated("7"))
  }
  model Shelf {
    room   String
    number BigInt
    tenant String @default("a")
    books  Book[]
    @@id([room, number], name: "place")
  }
  model Book {
    isbn   String  @unique
    tenant String  @default("a")
    room   String?
    number BigInt?
    shelf  Shelf?  @relation(fields: [room, number], references: [room, number], onDelete: Cascade)
  }
  model Reading {
    at     DateTime
    level  Decimal
    sensor Bytes
    note   String
    @@id([at, level, sensor])
  }
  model Sample {
    id     Int       @id @default(autoincrement())
    big    BigInt?   @unique
    exact  Decimal?  @unique
    ratio  Float?
    flag   Boolean?
    at     DateTime?
    role   Role?
    data   Json?
    needed Json      @default("{}")
    bytes  Bytes?
  }`;

const TABLES = `
  CREATE TABLE authors (id $text PRIMARY KEY, "e mail" $text NOT NULL, password $text, role $role NOT NULL,
    tenant $text NOT NULL, updated_at $moment NOT NULL, CONSTRAINT named_by_hand UNIQUE ("e mail"));
  CREATE TABLE _follow ("A" $text NOT NULL REFERENCES authors (id), "B" $text NOT NULL REFERENCES authors (id));
  CREATE TABLE "Post" (id $serial, title $text NOT NULL, "rank" INTEGER, tenant $text NOT NULL, "goneAt" $moment,
    "authorId" $text REFERENCES authors (id) ON DELETE SET NULL);
  CREATE TABLE "Label" (id $text PRIMARY KEY, text $text NOT NULL, tenant $text NOT NULL);
  CREATE TABLE "_LabelToPost" ("A" $text NOT NULL REFERENCES "Label" (id) ON DELETE CASCADE,
    "B" INTEGER NOT NULL REFERENCES "Post" (id) ON DELETE CASCADE, PRIMARY KEY ("A", "B"));
  CREATE TABLE "Note" (id $text PRIMARY KEY, text $text NOT NULL, stamp INTEGER NOT NULL DEFAULT 7);
  CREATE TABLE "Shelf" (room $text NOT NULL, number BIGINT NOT NULL, tenant $text NOT NULL, PRIMARY KEY (room, number));
  CREATE TABLE "Book" (isbn $text NOT NULL UNIQUE, tenant $text NOT NULL, room $text, number BIGINT,
    FOREIGN KEY (room, number) REFERENCES "Shelf" (room, number) ON DELETE CASCADE);
  CREATE TABLE "Reading" (at $moment, level $decimal, sensor $bytes, note $text, PRIMARY KEY (at, level, sensor));
  CREATE TABLE "Sample" (id $serial, big BIGINT UNIQUE, exact $decimal UNIQUE, ratio DOUBLE PRECISION, flag BOOLEAN,
    at $moment, role $role, data $json, needed $json NOT NULL, bytes $bytes);`;

const ROLES = "ENUM ('zz reader', 'writer', 'ADMIN')";

/** What only one database has. */
const OWN = {
  sqlite: {
    types: { text: 'TEXT', role: 'TEXT', decimal: 'DECIMAL', bytes: 'BLOB' },
    models: '',
    tables: '',
  },
  postgresql: {
    types: { text: 'TEXT', role: 'role', decimal: 'DECIMAL(65, 30)', bytes: 'BYTEA' },
    before: `CREATE TYPE role AS ${ROLES};`,
    models: `
      model Native {
        id     String     @id @default(dbgenerated("gen_random_uuid()")) @db.Uuid
        code   String     @db.VarChar(3)
        small  Int        @db.SmallInt
        price  Decimal    @db.Decimal(5, 2)
        day    DateTime   @db.Date
        time   DateTime   @db.Time(3)
        zoned  DateTime   @db.Timestamptz(3)
        cash   Decimal    @db.Money
        words  String[]
        roles  Role[]
        bigs   BigInt[]
        days   DateTime[] @db.Date
        ats    DateTime[]
        prices Decimal[]  @db.Decimal(5, 2)
        docs   Json[]
      }`,
    tables: `CREATE TABLE "Native" (id UUID PRIMARY KEY DEFAULT gen_random_uuid(), code VARCHAR(3), small SMALLINT,
      price DECIMAL(5, 2), day DATE, time TIME(3), zoned TIMESTAMPTZ(3), cash MONEY, words TEXT[], roles role[],
      bigs BIGINT[], days DATE[], ats TIMESTAMP(3)[], prices DECIMAL(5, 2)[], docs JSONB[]);`,
  },
  mysql: {
    types: { text: 'VARCHAR(191)', role: ROLES, decimal: 'DECIMAL(65, 30)', bytes: 'VARBINARY(16)' },
    models: `
      model Native {
        id    BigInt   @id @default(autoincrement()) @db.UnsignedBigInt
        code  String   @db.VarChar(3)
        small Int      @db.SmallInt
        price Decimal  @db.Decimal(5, 2)
        day   DateTime @db.Date
        time  DateTime @db.Time(3)
        zoned DateTime @db.Timestamp(3)
        count Int      @db.UnsignedInt
        year  Int      @db.Year
        bit   Boolean  @db.Bit(1)
      }`,
    tables: `CREATE TABLE Native (id BIGINT UNSIGNED PRIMARY KEY AUTO_INCREMENT, code VARCHAR(3), small SMALLINT,
      price DECIMAL(5, 2), day DATE, time TIME(3), zoned TIMESTAMP(3) NULL, count INT UNSIGNED, year YEAR, bit BIT(1));`,
  },
};

const PARTIAL = {
  models: `
    model Handle {
      id     Int       @id @default(autoincrement())
      name   String    @unique(where: raw("\\"gone_at\\" IS NULL")) // where: { not: this }
      code   String?
      role   Role      @default(READER)
      goneAt DateTime? @map("gone_at")
      @@unique([code(sort: Desc)], where: { goneAt: null, role: { not: "READER" } }, map: "live_code")
    }`,
  tables: `
    CREATE TABLE "Handle" (id $serial, name TEXT NOT NULL, code TEXT, role $role NOT NULL, gone_at $moment);
    CREATE UNIQUE INDEX live_name ON "Handle" (name) WHERE gone_at IS NULL;
    CREATE UNIQUE INDEX live_code ON "Handle" (code) WHERE gone_at IS NULL AND role <> 'zz reader';`,
};

/** Opens the database before the tests of a `describe`, and gives the object that will hold it. */
export function useFixture(provider) {
  const on = {};
  const { types, before = '', ...own } = OWN[provider];
  const parts = [
    { models: MODELS, tables: before + TABLES },
    own,
    ...(provider === 'mysql' || !HAS_PARTIAL_INDEXES ? [] : [PARTIAL]),
  ];
  const tables = parts.map((part) => part.tables).join('');

  beforeAll(async () => {
    const opened = await openPrisma(provider, {
      models: parts.map((part) => part.models).join('\n'),
      tables: tables.replace(/\$(\w+)/g, (whole, name) => types[name] ?? whole),
    });
    const through = (client, options) => {
      const store = prismaStore(client, opened.models, options);
      const validator = new Validator({ store });
      return {
        store,
        validator,
        check: async (Dto, input, call) => codes(await validator.validate(Dto, input, call)),
        write: async (Dto, input, { extra, ...call } = {}) =>
          validator.save(await validator.validateOrThrow(Dto, input, { many: Array.isArray(input), ...call }), {
            extra,
          }),
      };
    };
    let serial = 0;
    Object.assign(on, opened, through(opened.prisma), {
      through,
      dto: (name, fields, options) => ModelSerializer(opened.models[name], { fields, ...options }),
      fresh: () => `n${++serial}`,
    });
  });
  afterAll(() => on.close());
  return on;
}

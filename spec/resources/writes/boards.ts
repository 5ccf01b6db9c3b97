// Boards and their cards on each ORM, with a pool of two connections. Triggers record every committed change of a card.
import { ModelSerializer, typeormStore } from 'fieldwise/typeorm';
import { Column, DataSource, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { openDatabase } from '../../support/databases';

const POOL_SIZE = 2;

@Entity()
class Board {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) tenant!: string;
  @Column({ length: 30 }) name!: string;
  @OneToMany(() => Card, (card) => card.board) cards;
}
@Entity()
class Card {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) tenant!: string;
  @Column({ length: 30 }) note!: string;
  @Column() starts!: number;
  @Column() ends!: number;
  @Column({ default: 0 }) edits!: number;
  @ManyToOne(() => Board, (board) => board.cards) @JoinColumn({ name: 'board_id' }) board;
}

const RECORDED = ['tenant', 'note', 'starts', 'ends', 'edits', 'board_id'];

function triggersFor(type) {
  const columns = (side) => RECORDED.map((name) => `${side}_${name}`);
  const values = (side, isThere) => RECORDED.map((name) => (isThere ? `${side}.${name}` : 'NULL'));
  const typed = (side) =>
    columns(side).map((name) => `${name} ${/tenant|note/.test(name) ? 'VARCHAR(30)' : 'INTEGER'}`);
  const triggers = ['INSERT', 'UPDATE', 'DELETE'].flatMap((event) => {
    const row = [
      event === 'INSERT' ? 'NEW.id' : 'OLD.id',
      values('OLD', event !== 'INSERT'),
      values('NEW', event !== 'DELETE'),
    ];
    const [record, name] = [`INSERT INTO history VALUES (${row});`, `record_${event}`];
    const trigger = `CREATE TRIGGER ${name} AFTER ${event} ON card FOR EACH ROW`;
    if (type !== 'postgres') return `${trigger} BEGIN ${record} END`;
    const body = `$$ BEGIN ${record} RETURN NULL; END $$`;
    return [
      `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS ${body}`,
      `${trigger} EXECUTE FUNCTION ${name}()`,
    ];
  });
  return [`CREATE TABLE history (card INTEGER, ${typed('old')}, ${typed('new')})`, ...triggers];
}

/** The tables, and a connection of another program to them. */
export async function openBoards(type) {
  const database = await openDatabase(type, [Board, Card]);
  for (const text of triggersFor(type)) await database.dataSource.query(text);
  return database;
}

async function onTypeorm(type, other) {
  const { url } = other.options;
  const own = url && (await new DataSource({ type, url, entities: [Board, Card], poolSize: POOL_SIZE }).initialize());
  return { store: typeormStore(own ?? other), ModelSerializer, Board, Card, close: () => own?.destroy() };
}

function onDrizzle(type, { options: { url } }) {
  const { IS_VERSION_1, kitOf, relations } = jest.requireActual('../../support/drizzle');
  const { table, id, string, integer } = kitOf(type);
  const [text, number] = [() => string().notNull(), () => integer().notNull()];
  const boards = table('board', { id: id(), tenant: text(), name: text() });
  const cards = table('card', {
    ...{ id: id(), tenant: text(), note: text(), starts: number(), ends: number(), edits: number().default(0) },
    boardId: integer('board_id').references(() => boards.id),
  });
  const schema = IS_VERSION_1
    ? jest.requireActual('drizzle-orm').defineRelations({ boards, cards }, (r) => ({
        boards: { cards: r.many.cards() },
        cards: { board: r.one.boards({ from: r.cards.boardId, to: r.boards.id }) },
      }))
    : {
        boards,
        cards,
        ofBoards: relations(boards, ({ many }) => ({ cards: many(cards) })),
        ofCards: relations(cards, ({ one }) => ({
          board: one(boards, { fields: [cards.boardId], references: [boards.id] }),
        })),
      };
  const client =
    type === 'postgres'
      ? new (jest.requireActual('pg').Pool)({ connectionString: url, max: POOL_SIZE })
      : jest.requireActual('mysql2/promise').createPool({ uri: url, connectionLimit: POOL_SIZE });
  const db = jest.requireActual(`drizzle-orm/${type === 'postgres' ? 'node-postgres' : 'mysql2'}`).drizzle({ client });
  const entry = jest.requireActual('fieldwise/drizzle');
  return { ...entry, store: entry.drizzleStore(db, schema), Board: boards, Card: cards, close: () => client.end() };
}

const PRISMA_MODELS = `
  model Board {
    id     Int    @id @default(autoincrement())
    tenant String
    name   String
    cards  Card[]
    @@map("board")
  }
  model Card {
    id      Int    @id @default(autoincrement())
    tenant  String
    note    String
    starts  Int
    ends    Int
    edits   Int    @default(0)
    boardId Int?   @map("board_id")
    board   Board? @relation(fields: [boardId], references: [id], onDelete: NoAction)
    @@map("card")
  }`;

function onPrisma(type, { options: { url } }) {
  const { fromPrismaHome, generated } = jest.requireActual('../../stores/prisma/project');
  const project = generated(type === 'postgres' ? 'postgresql' : 'mysql', PRISMA_MODELS);
  const adapter =
    type === 'postgres'
      ? new (fromPrismaHome('@prisma/adapter-pg').PrismaPg)({ connectionString: url, max: POOL_SIZE })
      : new (fromPrismaHome('@prisma/adapter-mariadb').PrismaMariaDb)(`${url}?connectionLimit=${POOL_SIZE}`);
  const client = new project.PrismaClient({ adapter });
  const entry = jest.requireActual('fieldwise/prisma');
  return {
    ...entry,
    ...project.models,
    store: entry.prismaStore(client, project.models),
    close: () => client.$disconnect(),
  };
}

/** The ORMs that can reach a database. An embedded one belongs to the data source that made it. */
export const ormsFor = (type) =>
  Object.entries({ TypeORM: onTypeorm, ...(type !== 'sqljs' && { Drizzle: onDrizzle, Prisma: onPrisma }) });

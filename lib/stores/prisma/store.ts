import type { CompleteStore } from '../../core/contracts/store';
import { DefinitionError } from '../../core/errors/definition-error';
import { firstMistake, unknownOption } from '../../core/metadata/mistakes';
import { catalogOf, checkedClient } from './client';
import { ClientStore } from './client-store';
import { PrismaDriver } from './driver';
import { schemaOf, type PrismaModel } from './schema';

/** What `prismaStore` gives: a store that can validate, save, list and count. */
export interface PrismaStore<PrismaClient = unknown> extends CompleteStore {
  /**
   * The client that the store was made from. Inside `static create` and `static update` it is that of the save's
   * transaction, so what it writes is committed or undone with the save.
   *
   * @example
   * ```ts
   * declare const store: PrismaStore<{ note: { create(args: { data: { text: string } }): Promise<object> } }>;
   *
   * class NoteDto {
   *   @CharField() text!: string;
   *
   *   static create({ text }: NoteDto) {
   *     return store.client.note.create({ data: { text } });
   *   }
   * }
   * ```
   */
  readonly client: PrismaClient;
}

/**
 * Settings for the transactions that the store opens. One of the application's keeps its own.
 *
 * @example
 * ```ts
 * const options: PrismaStoreOptions = { timeout: 30_000 };
 * ```
 */
export interface PrismaStoreOptions {
  /**
   * The milliseconds that a save may wait for a connection, and then run for. After that it is undone, and fails with
   * Prisma's P2028. Ten minutes by default, whatever the client's `transactionOptions` say.
   *
   * @example
   * ```ts
   * declare const prisma: { $queryRawUnsafe: unknown };
   * declare const models: Record<string, PrismaModel>;
   *
   * const store = prismaStore(prisma, models, { timeout: 5_000 });
   * ```
   */
  timeout?: number;
}

const TEN_MINUTES = 600_000;
/** A longer timer would fire at once. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/**
 * Lets fieldwise look rows up and save them through a Prisma client, with its extensions. `models` is what the generator
 * `fieldwise-prisma` exports. It works with Prisma 7, and with 6.16 and later on a driver adapter.
 *
 * @example
 * ```ts
 * declare const prisma: { $queryRawUnsafe: unknown }; // new PrismaClient({ adapter })
 * declare const models: Record<string, PrismaModel>; // from './generated/fieldwise'
 *
 * configure({ store: prismaStore(prisma, models) });
 * ```
 *
 * @example
 * A store of a transaction's client saves within that transaction, and is cheap to make.
 * ```ts
 * declare const prisma: { $transaction<T>(work: (tx: { $queryRawUnsafe: unknown }) => Promise<T>): Promise<T> };
 * declare const models: Record<string, PrismaModel>;
 * declare class AlbumDto {}
 *
 * const addAlbum = (body: unknown) =>
 *   prisma.$transaction(async (tx) => {
 *     const store = prismaStore(tx, models);
 *     return save(await validateOrThrow(AlbumDto, body, { store }));
 *   });
 * ```
 */
export function prismaStore<PrismaClient extends { $queryRawUnsafe: unknown }>(
  client: PrismaClient,
  models: Readonly<Record<string, PrismaModel>>,
  options: PrismaStoreOptions = {},
): PrismaStore<PrismaClient> {
  const own = checkedClient(client);
  const schema = schemaOf(firstOf(models), 'prismaStore needs the generated models.');
  const { timeout = TEN_MINUTES } = options;
  const mistake = firstMistake(
    unknownOption('it', options, ['timeout']),
    !(Number.isInteger(timeout) && timeout > 0 && timeout <= LONGEST_TIMEOUT) &&
      `timeout must be a whole number of milliseconds, from 1 to ${LONGEST_TIMEOUT}.`,
  );
  if (mistake) throw new DefinitionError(`prismaStore: ${mistake}`);
  const store: PrismaStore = new ClientStore(
    new PrismaDriver(own, catalogOf(own, schema), { timeout, maxWait: timeout }),
  );
  return store as PrismaStore<PrismaClient>;
}

function firstOf(models: Readonly<Record<string, PrismaModel>>): PrismaModel | undefined {
  for (const name in models) return models[name];
  return undefined;
}
